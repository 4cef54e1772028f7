(ns tooling.test.zig
  "Runs the `test` blocks of a Zig file, and counts them from the compiler's report."
  (:require
   [clojure.java.io :as io])
  (:import
   (cljzig.building.toolchain Toolchain)))

(defn- tally
  "Reads Zig's closing line. After a crash there is none, but each test that ended has a line."
  [report]
  (if-let [[_ all passed failed]
           (re-find #"(?m)^(?:All (\d+) tests passed|(\d+) passed; \d+ skipped; (\d+) failed)\."
                    report)]
    {:passed (parse-long (or all passed)) :failed (parse-long (or failed "0"))}
    {:passed (count (re-seq #"(?m)(?:^|\.\.\.)OK$" report)) :failed 1}))

(defn run-job! [file _ record!]
  (let [result (.run (Toolchain/get)
                     ["test" "-lc" "-fllvm" "--cache-dir" "target/zig-cache" file]
                     (.toPath (io/file ".")))
        {:keys [passed failed]} (tally (.stderr result))
        ;; A leak or a logged error shows only in the exit code.
        failed (max failed (if (zero? (.exitCode result)) 0 1))]
    (when (pos? failed)
      (println (str (.stdout result) (.stderr result))))
    (dotimes [_ passed] (record! :passed))
    (dotimes [_ failed] (record! :failed))))
