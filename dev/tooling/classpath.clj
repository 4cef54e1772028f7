(ns tooling.classpath
  "Resolves deps.edn for the scripts, which cannot count on the Clojure CLI."
  (:require
   [clojure.java.io :as io]
   [clojure.string :as str]
   [clojure.tools.deps :as deps])
  (:import
   (java.io File)))

(defn -main
  "Prints the absolute classpath with an alias, named without its colon, or for `runtime`."
  [alias-name]
  (->> (deps/create-basis {:user nil :aliases (remove #{:runtime} [(keyword alias-name)])})
       :classpath-roots
       (map #(.getCanonicalPath (io/file %)))
       (str/join File/pathSeparator)
       println)
  (shutdown-agents))
