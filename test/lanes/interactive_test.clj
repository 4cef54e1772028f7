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

(defn- running
  "Forms that give true, or else the report of those tests."
  [& namespaces]
  [(list 'def 'namespaces (list 'quote namespaces))
   '(apply require namespaces)
   '(binding [clojure.test/*test-out* (java.io.StringWriter.)]
      (let [summary (apply clojure.test/run-tests namespaces)]
        (or (and (pos? (:pass summary)) (clojure.test/successful? summary))
            (str clojure.test/*test-out*))))])

(defn- on-aarch64 [platform forms]
  ;; The JVM's usual helper for starting a process is an AArch64 program, which the kernel cannot run.
  (let [with-zig {:env {"CLJ_ZIG_ZIG" (:zig (zig/toolchain))} :options ["-Djdk.lang.Process.launchMechanism=FORK"]}]
    (apply support/in-jvm (jvms/settings platform with-zig) forms)))

(deftest on-windows
  (is (true? (apply relay/in-windows-jvm {} (running 'clj-zig.faults-test)))))

(def ^:private lasting-state
  "Forms that give the number of tests run, and their report. These ask most of the linker and the loader."
  '[(require 'clj-zig.lasting-state-test)
    (binding [clojure.test/*test-out* (java.io.StringWriter.) clojure.test/*report-counters* (ref {})]
      (clojure.test/test-vars (mapv #(ns-resolve 'clj-zig.lasting-state-test %)
                                    '[so-do-those-in-structs-bodies-generics-files-modules-and-threads
                                      pointers-allocators-and-errors-keep-their-meaning
                                      a-function-pointer-stays-equal-and-comes-to-lead-to-optimised-code]))
      [(:test (deref clojure.test/*report-counters*)) (str clojure.test/*test-out*)])])

(deftest state-lasts-on-windows
  ;; The host's Zig reads the test's modules, so they cannot lie on wine's own drive.
  (is (= [3 ""] (apply relay/in-windows-jvm {:options ["-Djava.io.tmpdir=Z:\\tmp"]} lasting-state))))

(deftest state-lasts-on-aarch64
  (is (= [3 ""] (on-aarch64 :aarch64 lasting-state))))

;; c-faults-test does not pass here: an interrupt may stop a call while a C library holds its lock.
(deftest on-aarch64-with-pointer-authentication
  (is (true? (on-aarch64 :aarch64-pauth (running 'clj-zig.faults-test)))))

;; As on macOS, only frame pointers lead out of a library here.
(deftest on-aarch64-with-no-unwinder
  (is (true? (on-aarch64 :aarch64 (running 'clj-zig.c-faults-test)))))

(def ^:private with-arrays
  '[(System/setProperty "clj-zig.interactive" "true")
    (zig-deps {:zig/cpu "baseline"})
    (defnz address [xs [:slice :const :u8] :ret :usize] "return @intFromPtr(xs.ptr);")
    (defnz peek-at [at :usize :ret :u8] "return @as(*const volatile u8, @ptrFromInt(at)).*;")
    (defnz fill {:clj-zig/in-place true} [xs [:slice :u8] arena :caller-arena :ret [:segment [:slice :u8]]]
      "const copy = arena.dupe(u8, xs) catch unreachable; xs[0] = 7; return if (xs.len > 1) copy else @panic(\"one\");")
    (with-open [arena (java.lang.foreign.Arena/ofConfined)]
      (let [xs (byte-array 1)]
        {:in-place [(code (fill xs arena)) (first xs)]
         :segment (.byteSize (fill (byte-array 100000) arena))
         :kept (set (repeatedly 20 #(try (peek-at (address xs)) (catch Exception e (:zig/fault (ex-data e))))))}))])

(deftest arrays-are-pinned-and-arguments-are-guarded-on-windows
  (is (= {:in-place [:zig/panic 7] :segment 100000 :kept #{:expired-argument}}
         (apply relay/in-windows-jvm {:options ["-XX:-UseSerialGC" "-XX:+UseG1GC"]} with-arrays))))

(deftest the-supervisor-builds-where-it-cannot-be-run
  (doseq [triple ["aarch64-macos" "x86_64-macos" "aarch64-windows" "x86_64-linux-musl"]
          :let [folder (support/temp-dir)
                flags ["-OReleaseFast" "-target" triple]
                module #(str "-M" %1 "=" (.getAbsolutePath (io/file "resources/zig" %2)))]]
    (checkout/zig! folder "build-lib" "-dynamic" "-fllvm" "-lc" "-femit-bin=supervisor"
                   flags "--dep" "unit" (module "root" "runtime.zig") flags (module "unit" "supervisor/main.zig"))
    (is (pos? (.length (io/file folder "supervisor"))) triple)))
