(ns lanes.relay
  "Lets a Windows JVM under wine compile, through a stand-in for zig.exe and the host's own Zig.
  The real zig.exe cannot build under wine 8, whose NtLockFile refuses the status block that it passes."
  (:require
   [clj-zig.support :as support]
   [clojure.java.io :as io]
   [clojure.string :as str]
   [lanes.checkout :as checkout]
   [lanes.jvms :as jvms])
  (:import
   (cljzig.building.toolchain Toolchain)
   (java.io File)))

(def for-windows
  "As for a baked library, so that Zig builds its C runtime only once."
  ["-lc" "-OReleaseSafe" "-fstrip" "-mcpu=baseline" "-target" "x86_64-windows"])

(def ^:private stand-in
  (delay (let [folder (support/temp-dir)]
           (checkout/zig! folder "build-exe" (.getAbsolutePath (io/file "test/resources/platforms/relay.zig")) for-windows "-femit-bin=zig.exe")
           (io/file folder "zig.exe"))))

(defn- answer! [^File request]
  (let [[folder & arguments] (-> (slurp request) (str/replace "Z:\\" "/") (str/replace "\\" "/") (str/split #"\x00"))
        result (.run (Toolchain/get) (vec arguments) (.toPath (io/file folder)))
        reply (io/file (str/replace request #"request$" "reply"))]
    (spit request (str (char (min 127 (.exitCode result))) (.stdout result) (char 0) (.stderr result)))
    (.renameTo request reply)))

(defn in-windows-jvm
  "Like `support/in-jvm`, on Windows and with a compiler."
  [settings & forms]
  (let [folder (support/temp-dir)
        env {"CLJ_ZIG_ZIG" (jvms/windows-path @stand-in) "ZIG_RELAY" (jvms/windows-path folder)}
        jvm (future (apply support/in-jvm (jvms/settings :windows (update settings :env merge env)) forms))]
    (while (= ::running (deref jvm 20 ::running))
      (run! answer! (filter #(str/ends-with? % ".request") (.listFiles folder))))
    @jvm))
