(ns tooling.test.worker
  "The process of one test job. It keeps its tally in a file, which outlives a crash.")

(defn -main [tally-file kind job-name only]
  (let [tally (atom {:passed 0 :failed 0})
        record! (fn [outcome]
                  (locking tally
                    (spit tally-file (swap! tally update outcome inc))))
        run-job! (requiring-resolve (symbol (str "tooling.test." kind) "run-job!"))]
    (try
      (run-job! job-name (not-empty only) record!)
      (when (every? zero? (vals @tally))
        (println "Found no test to run:" job-name only)
        (record! :failed))
      (catch Throwable thrown
        (.printStackTrace thrown)
        (record! :failed)))
    (spit tally-file (assoc @tally :finished true))
    (flush)
    (System/exit 0)))
