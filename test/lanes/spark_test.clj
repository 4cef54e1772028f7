(ns lanes.spark-test
  "The Spark example: one AOT-compiled jar, on two executor JVMs on loopback, with no Zig."
  (:require
   [clj-zig.consumer :as consumer]
   [clj-zig.support :as support]
   [clojure.edn :as edn]
   [clojure.java.io :as io]
   [clojure.string :as str]
   [clojure.test :refer [deftest is]]
   [lanes.checkout :as checkout]
   [tooling.files :as files]))

(def ^:private example (.getAbsoluteFile (io/file "examples/spark")))

(def ^:private jar
  (delay (checkout/output example ["./run" "jar" ":targets" ":host"])
         (io/file example "target/squares.jar")))

(defn- without-zig
  "Any search for a compiler fails, and the cache is empty."
  []
  {"CLJ_ZIG_ZIG" (str (io/file example "no zig")) "CLJ_ZIG_CACHE_DIR" (str (support/temp-dir))})

(deftest each-partition-is-one-call-and-a-panic-reaches-the-driver
  (let [work (doto (io/file example "target/spark/work") files/delete-tree!)
        _ @jar
        out (checkout/output example ["./run"] (without-zig))]
    (is (= [(for [rows (partition 250 (range 1000))] (reduce + (map * rows rows)))
            [:zig/panic "integer overflow"]]
           (map edn/read-string (take-last 2 (str/split-lines out)))))
    (is (= 2 (count (filter #(str/includes? (slurp %) "Finished task") (files/ending-in "stderr" work)))))))

(deftest the-jar-runs-without-the-archive-libraries
  (is (= [] (filter #(re-find #"^org/(apache|tukaani)/" %) (keys (consumer/contents @jar)))))
  (is (= "25" (checkout/output example
                               ["java" "--enable-native-access=ALL-UNNAMED" "-cp" @jar "clojure.main" "-e"
                                "(require 'squares.native) (squares.native/sum-of-squares [3 4])"]
                               (without-zig)))))

(deftest an-install-without-them-says-what-is-missing
  (let [{:keys [err]} (checkout/run example
                                    ["java" "-cp" @jar "clojure.main" "-e" "(cljzig.building.toolchain.Toolchain/get)"]
                                    {"PATH" (str (io/file (System/getProperty "java.home") "bin"))
                                     "XDG_CACHE_HOME" (str (support/temp-dir))
                                     "CLJ_ZIG_ZIG" ""
                                     "CLJ_ZIG_INSTALL" "official"
                                     "CLJ_ZIG_MIRROR" (str (.toURI (support/temp-dir)))})]
    (is (str/includes? err "needs org.apache.commons/commons-compress and org.tukaani/xz"))))
