(ns tooling.task
  "Calls a function of build.clj with a command line in the form that `clojure -T` takes."
  (:require
   [clojure.edn :as edn]))

(defn- read-value
  "Reads EDN, but takes what is not EDN, such as 1.0.0 or a bare URL, as a string."
  [text]
  (if (re-find #"^[\":\[{]" text)
    (edn/read-string text)
    text))

(defn- usage [tasks]
  (apply str
         "Usage: bin/build TASK [:KEY VALUE]..."
         (for [[task-name task] (sort-by key tasks)]
           (format "%n  %-14s %s" task-name (:doc (meta task))))))

(defn -main [& [task-name & arguments]]
  (require 'build)
  (let [tasks (ns-publics 'build)
        task (some-> task-name symbol tasks)]
    (try
      (when (or (nil? task) (odd? (count arguments)))
        (throw (ex-info (usage tasks) {})))
      (task (apply hash-map (map read-value arguments)))
      (catch clojure.lang.ExceptionInfo failure
        (binding [*out* *err*]
          (println (ex-message failure)))
        (System/exit 1))
      (finally
        (shutdown-agents)))))
