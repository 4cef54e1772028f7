(ns lanes.interactive-test
  "The tests of faults, threads and interrupts, in JVMs of other platforms and on their quick builds."
  (:require
   [clj-zig :as zig]
   [clj-zig.support :as support]
   [clojure.java.io :as io]
   [clojure.test :refer [deftest is]]
   [lanes.checkout :as checkout]
   [lanes.jvms :as jvms]
   [lanes.relay :as relay]))

(def ^:private faults-test
  "Gives true, or else the tests' report."
  '[(require 'clj-zig.faults-test)
    (binding [clojure.test/*test-out* (java.io.StringWriter.)]
      (let [summary (clojure.test/run-tests 'clj-zig.faults-test)]
        (or (and (pos? (:pass summary)) (clojure.test/successful? summary))
            (str clojure.test/*test-out*))))])

(deftest on-windows
  (is (true? (apply relay/in-windows-jvm {} faults-test))))

(deftest on-aarch64
  ;; The JVM's usual helper for starting a process is an AArch64 program, which the kernel cannot run.
  (let [with-zig {:env {"CLJ_ZIG_ZIG" (:zig (zig/toolchain))} :options ["-Djdk.lang.Process.launchMechanism=FORK"]}]
    (is (true? (apply support/in-jvm (jvms/settings :aarch64 with-zig) faults-test)))))

(deftest the-supervisor-builds-where-it-cannot-be-run
  (doseq [triple ["aarch64-macos" "x86_64-macos" "aarch64-windows" "x86_64-linux-musl"]
          :let [folder (support/temp-dir)
                flags ["-OReleaseFast" "-target" triple]
                module #(str "-M" %1 "=" (.getAbsolutePath (io/file "resources/zig" %2)))]]
    (checkout/zig! folder "build-lib" "-dynamic" "-fllvm" "-lc" "-femit-bin=supervisor"
                   flags "--dep" "unit" (module "root" "runtime.zig") flags (module "unit" "supervisor/main.zig"))
    (is (pos? (.length (io/file folder "supervisor"))) triple)))
