(ns :x86-64
  "Jars that earlier versions baked, for x86-64 Linux. Each holds its own source, and none may ever be
  baked again: they stand for the jars that users have published."
  {:linux true}
  (:require
   [clj-zig.consumer :as consumer]
   [clojure.java.io :as io]
   [clojure.test :refer [deftest is]]))

(deftest a-jar-of-format-1-runs-without-zig
  (let [report {:kind :fancy :colour {:r 1 :g 2 :on true} :note "a" :kept "k" :tree [:branch [[:leaf -5] [:none]]]}]
    (is (= {:value [48 :zig/panic (assoc report :note "ab") :NoNote [3.0] 7 [1 0] "raw" {:count 0 :bytes 0}]
            :started-a-process? false}
           (consumer/run
             {:paths [(.getAbsoluteFile (io/file "test/resources/formats/1.jar"))]}
             '(use 'fixture.one)
             (list 'def 'report report)
             '[(shifted 3 4)
               (code (shifted 200 4))
               (into {} (renamed report (fn [note] (str note "b"))))
               (renamed (dissoc report :note) identity)
               (doubled (float-array [1.5]))
               (with-open [c (cell 7)] (value-of c))
               (vec (down 2))
               (raw)
               (zig/live-allocations)])))))
