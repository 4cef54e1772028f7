(ns build
  "clojure -X:build jar"
  (:require
   [clj-zig.bake :as bake]
   [clojure.tools.build.api :as b]))

(def ^:private classes "target/classes")
(def ^:private jar-file "target/squares.jar")

(defn jar
  "Writes the one jar that a cluster needs. `:targets` is as for `bake!`."
  [{:keys [targets] :or {targets :all}}]
  (b/delete {:path classes})
  (bake/bake! {:ns 'squares.native :out classes :targets targets})
  (b/compile-clj {:basis (b/create-basis {:aliases [:spark]})
                  :ns-compile '[squares.job]
                  :class-dir classes
                  :java-opts ["--enable-native-access=ALL-UNNAMED"]})
  (b/uber {:basis (b/create-basis) :class-dir classes :uber-file jar-file})
  (println "Wrote" jar-file))
