(ns squares.job
  (:require
   [squares.native :refer [sum-of-squares]])
  (:import
   (java.util ArrayList Collection)
   (org.apache.spark SparkException)
   (org.apache.spark.api.java JavaSparkContext)
   (org.apache.spark.api.java.function FlatMapFunction))
  (:gen-class))

;; Spark serialises this for each task. A defnz travels as its name.
(deftype PerPartition [f]
  :load-ns true
  FlatMapFunction
  (call [_ rows]
    (.iterator [(f (long-array (iterator-seq rows)))])))

(defn- by-partition [^JavaSparkContext spark f ^Collection rows]
  (-> (.parallelize spark (ArrayList. rows) 4)
      (.mapPartitions (PerPartition. f))
      (.collect)
      (vec)))

(defn -main []
  (with-open [spark (JavaSparkContext.)]
    (prn (by-partition spark sum-of-squares (range 1000)))
    (try
      (by-partition spark sum-of-squares [1 2 3 Long/MAX_VALUE])
      (catch SparkException failure
        (prn ((juxt :error/code :zig/message) (ex-data (ex-cause failure))))))))
