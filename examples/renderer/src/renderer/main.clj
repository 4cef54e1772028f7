(ns renderer.main
  (:require
   [clojure.edn :as edn]
   [clojure.java.io :as io]
   [renderer.core :as renderer]))

(defn -main [scene-file png-file]
  (let [{:keys [status diagnostics bytes]} (renderer/render (edn/read-string (slurp scene-file)))]
    (when-not (= :ok status)
      (binding [*out* *err*]
        (println (str "Cannot render " scene-file " (" (name status) ").\n" diagnostics)))
      (System/exit 1))
    (io/copy bytes (io/file png-file))
    (println "Wrote" png-file)))
