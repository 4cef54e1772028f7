(ns bench.timing
  "Times whole steps, in turns with each other."
  (:require
   [clojure.java.io :as io]))

(def folder (.getAbsoluteFile (io/file "target/bench/steps")))

(defn millis [f]
  (let [start (System/nanoTime)]
    (f)
    (/ (- (System/nanoTime) start) 1e6)))

(defn medians
  "The median time of each function, over rounds in which each runs once. The first is not counted."
  [rounds & fs]
  (let [times (mapv (fn [_] (mapv millis fs)) (range (inc rounds)))]
    (apply mapv #(nth (sort %&) (quot rounds 2)) (rest times))))

(defn write!
  "Writes a file in the folder, and returns its path."
  [name text]
  (str (doto (io/file folder name) io/make-parents (spit text))))
