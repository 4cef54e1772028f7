(ns build
  "clojure -X:build jar"
  (:require
   [clj-zig.bake :as bake]
   [clojure.tools.build.api :as b]))

(defn jar
  "Writes a jar with SQLite inside. `:targets` is as for `bake!`."
  [{:keys [targets] :or {targets :all}}]
  (b/delete {:path "target"})
  (b/copy-dir {:src-dirs ["src"] :target-dir "target/jar"})
  (bake/bake! {:ns 'sqlite.core :out "target/jar" :targets targets})
  (b/jar {:class-dir "target/jar" :jar-file "target/sqlite.jar"})
  (println "Wrote target/sqlite.jar"))
