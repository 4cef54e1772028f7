(ns sqlite.main
  (:require
   [clojure.edn :as edn]
   [sqlite.core :as sqlite]))

(defn -main [database sql & parameters]
  (with-open [db (sqlite/open database)]
    (run! prn (apply sqlite/query db sql (map edn/read-string parameters)))))
