(ns lanes.scripts-test
  "The scripts in bin/, on a fresh copy of the project."
  (:require
   [clojure.java.io :as io]
   [clojure.string :as str]
   [clojure.test :refer [are deftest is testing use-fixtures]]
   [lanes.checkout :refer [*checkout* *scratch* output run with-checkout write!]])
  (:import
   (java.io File)))

(use-fixtures :once with-checkout)

(defn- script [script-name & arguments]
  (run *scratch* (cons (io/file *checkout* "bin" script-name) arguments)))

(defn- exists? [path]
  (File/.exists (io/file *checkout* path)))

(deftest simultaneous-first-runs-compile-once-and-print-only-the-classpath
  (let [results (mapv deref (mapv (fn [_] (future (script "classpath"))) (range 2)))
        [classpath & more] (str/split-lines (:out (first results)))]
    (is (= [0 0] (map :exit results)))
    (is (apply = (map :out results)))
    (is (nil? more))
    (is (every? #(File/.isAbsolute (io/file %)) (str/split classpath #":")))
    (is (= 1 (count (filter #(str/includes? (:err %) "Compiling") results))))
    (testing "and a later run has nothing to do"
      (is (= "" (:err (script "classpath")))))))

(deftest a-file-runs-in-the-callers-directory-with-its-arguments
  (write! *scratch* "a script.clj" "(prn (System/getProperty \"user.dir\") *command-line-args*)")
  (is (= (pr-str (str *scratch*) '("two words"))
         (output *scratch* [(io/file *checkout* "bin/repl") "a script.clj" "two words"]))))

(deftest the-classes-follow-the-sources
  (let [source "src/java/cljzig/model/type/Extra.java"
        class-file "target/classes/cljzig/model/type/Extra.class"]
    (testing "a failed compile leaves no classes"
      (write! *checkout* source "not Java")
      (is (= [1 ""] ((juxt :exit :out) (script "classpath"))))
      (is (not (exists? "target/classes"))))
    (testing "a new source is compiled"
      (write! *checkout* source "package cljzig.model.type; class Extra {}")
      (script "classpath")
      (is (exists? class-file)))
    (testing "a deleted source loses its class"
      (io/delete-file (io/file *checkout* source))
      (is (zero? (:exit (script "classpath"))))
      (is (not (exists? class-file))))))

(defn- write-test! [test-name & forms]
  (write! *checkout*
          (str "test/clj/sample/" test-name "_test.clj")
          (apply pr-str
                 (list 'ns (symbol (str "sample." test-name "-test"))
                       '(:require [clojure.test :refer [deftest is]]))
                 forms)))

(defn- verdict [& arguments]
  (let [{:keys [exit out]} (apply script "test" arguments)]
    [exit (last (str/split-lines out))]))

(deftest the-runner-counts-every-kind-of-failure
  (write-test! "mixed"
               '(deftest sample-passes (is true) (is true))
               '(deftest fails (is true) (is false))
               '(deftest throws (throw (Exception.)))
               '(deftest asserts-nothing))
  (write-test! "unloadable" '(undefined))
  (write-test! "dying"
               '(deftest passes (is true))
               '(deftest halts (.halt (Runtime/getRuntime) 0)))
  (is (= [1 "2 passed, 5 failed"] (verdict "sample.mixed-test" "unloadable-test" "dying-test"))))

(deftest the-runner-selects-by-name
  (write-test! "chosen" '(deftest the-chosen-one (is true)) '(deftest another (is false)))
  (are [arguments expected] (= expected (apply verdict arguments))
    ["the-chosen-one" "sample.chosen-test/the-chosen-one"] [0 "2 passed, 0 failed"]
    ["ReleasesTest#pipServesEveryHost"] [0 "1 passed, 0 failed"]
    ["sample.chosen-test/absent"] [1 "0 passed, 1 failed"]
    ["no-such-thing"] [1 "0 passed, 1 failed"]
    ["--lane" "no-such-lane"] [1 "0 passed, 1 failed"]))
