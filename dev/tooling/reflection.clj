(ns tooling.reflection
  "Loads every namespace below a source folder, and fails if the compiler warns."
  (:require
   [tooling.files :as files])
  (:import
   (java.io StringWriter)))

(defn -main [root]
  (let [warnings (StringWriter.)]
    (binding [*warn-on-reflection* true
              *err* warnings]
      (doseq [file (files/ending-in ".clj" root)]
        (require (files/namespace-of root file))))
    (print (str warnings))
    (flush)
    (System/exit (if (re-find #"(?i)warning" (str warnings)) 1 0))))
