(ns build
  "clojure -X:build jar"
  (:require
   [clj-zig.bake :as bake]
   [clojure.tools.build.api :as b]))

(def ^:private baked "target/baked")
(def ^:private jar-contents "target/jar")
(def ^:private jar-file "target/renderer.jar")

(defn jar
  "Writes a jar that needs no Zig. `:targets` is as for `bake!`."
  [{:keys [targets] :or {targets :all}}]
  (bake/bake! {:ns 'renderer.core :out baked :targets targets})
  (b/delete {:path jar-contents})
  (b/copy-dir {:src-dirs ["src" baked] :target-dir jar-contents})
  (b/jar {:class-dir jar-contents :jar-file jar-file})
  (println "Wrote" jar-file))
