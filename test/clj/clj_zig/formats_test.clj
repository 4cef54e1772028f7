(ns clj-zig.formats-test
  "Jars that earlier versions baked, for x86-64 Linux. Each holds its own source or classes, and none
  may ever be baked again: they stand for the jars that users have published."
  {:linux true
   :x86-64 true}
  (:require
   [clj-zig.consumer :as consumer]
   [clj-zig.support :as support]
   [clojure.edn :as edn]
   [clojure.java.io :as io]
   [clojure.test :refer [deftest is]]))

(defn- run-from [jar & forms]
  (apply consumer/run {:paths [(.getAbsoluteFile (io/file "test/resources/formats" jar))]} forms))

(deftest a-jar-of-format-1-runs-without-zig-from-source-or-compiled
  (let [report {:kind :fancy :colour {:r 1 :g 2 :on true} :note "a" :kept "k" :tree [:branch [[:leaf -5] [:none]]]}]
    (doseq [jar ["1.jar" "1-aot.jar"]]
      (is (= {:value [48 :zig/panic (assoc report :note "ab") :NoNote [3.0] 7 [1 0] "raw" {:count 0 :bytes 0}]
              :started-a-process? false}
             (run-from jar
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
                         (zig/live-allocations)]))
          jar))))

(deftest what-the-first-release-serialised-or-expanded-still-runs
  (is (= {:value [48 7] :started-a-process? false}
         (run-from "1-aot.jar"
                   '(with-open [in (java.io.ObjectInputStream. (ClassLoader/getSystemResourceAsStream "fixture/shifted.ser"))]
                      [((.readObject in) 3 4) ((requiring-resolve 'fixture.leaks/checked))])))))

(deftest what-the-first-release-inferred-needs-no-compiler
  (is (= {:value [{:from 1 :to 5} :Empty "AB" '([text])] :started-a-process? false}
         (run-from "1-inferred.jar"
                   '(use 'fixture.inferred)
                   '[(widen {:from 1 :to 2} 3) (widen {:from 1 :to 1} 3) (shout "ab") (:arglists (meta #'shout))]))))

(deftest a-jar-of-format-2-runs-without-zig-from-source-or-compiled
  (doseq [jar ["2.jar" "2-aot.jar"]]
    (is (= {:value [5 10 15 -6 [3 97] [:Stored "Stored"] [8] "bc" '[fixture.two/leak] 4 [4 6 120]]
            :started-a-process? false}
           (run-from jar
                     '(use 'fixture.two)
                     '(require 'clj-zig.zigtest)
                     '[(do (tally 5) (tally))
                       (scaled 2)
                       (scaled 3)
                       (tripled -2)
                       (measure "abc")
                       (with-open [s (slot)] [(raise s) (name-of s)])
                       (vec (.toByteArray (doto (java.io.ByteArrayOutputStream.) (as-> out (copy (byte-array [7]) out inc)))))
                       (view "abc")
                       (try (clj-zig.zigtest/with-leak-check (leak)) (catch Exception e (vec (keys (:leaks (ex-data e))))))
                       (halve 8)
                       [sides (area {:full-width 3}) (with-open [c (cursor-init "xy")] (cursor-first c))]]))
        jar)))

(deftest every-macro-and-import-of-the-second-release-gives-what-it-gave
  (let [cases (for [[ns pairs] (edn/read-string (slurp "test/resources/formats/2-full.edn"))
                    [form expected] (partition 2 pairs)]
                [ns form expected])]
    (doseq [jar ["2-full.jar" "2-full-aot.jar"]
            :let [{:keys [value started-a-process?]}
                  (run-from jar
                            '(defn evaluate [ns form]
                               (require ns)
                               (binding [*ns* (the-ns ns)]
                                 (refer 'user :only '[code])
                                 (try (eval form) (catch Exception e (str e)))))
                            (vec (for [[ns form] cases] `(~'evaluate '~ns '~form))))]]
      (is (false? started-a-process?) jar)
      (when (is (vector? value) jar)
        (doseq [[[_ form expected] actual] (map vector cases value)]
          (is (= expected actual) (str jar ": " form)))))))

(deftest what-the-second-release-serialised-still-runs
  (is (= {:value [48 true 3] :started-a-process? false}
         (run-from "2-full-aot.jar"
                   '(with-open [in (java.io.ObjectInputStream. (ClassLoader/getSystemResourceAsStream "fixture/functions.ser"))]
                      (let [[shifted leap? absolute] (.readObject in)]
                        [(shifted 3 4) (leap? 2024) (absolute -3)]))))))

(deftest a-consumer-loads-nothing-that-compiles
  (let [log (io/file (support/temp-dir) "classes.log")]
    (is (= :loaded
           (support/in-jvm {:paths (map #(.getAbsoluteFile (io/file "test/resources/formats" %)) ["1.jar" "2-full.jar"])
                            :env (consumer/without-zig)
                            :options [(str "-Xlog:class+load:file=\"" log "\"")]}
                           '(require 'fixture.one 'fixture.macros 'fixture.zig 'fixture.c)
                           :loaded)))
    (is (re-find #"cljzig\.building\.baked" (slurp log)))
    (is (nil? (re-seq #"cljzig\.building\.(?:codegen|toolchain|ir|compiler)\S+" (slurp log))))))
