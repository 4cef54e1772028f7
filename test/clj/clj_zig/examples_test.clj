(ns clj-zig.examples-test
  (:require
   [clj-zig.support :as support]
   [clojure.data.json :as json]
   [clojure.java.io :as io]
   [clojure.string :as str]
   [clojure.test :refer [deftest is]]
   [clojure.test.check :as check]
   [clojure.test.check.generators :as gen]
   [clojure.test.check.properties :as prop]))

(def ^:private printed
  {"json.clj" ["[:array [[:integer 1] [:none]]]" "{\"name\" \"zig\", \"tags\" [true 0.16]}"]
   "quickstart.clj" ["42" "#quickstart.Greeting{:tone :loud, :text \"Hello, Zig!\"}"
                     "Zig panic in quickstart/add: integer overflow" "  at quickstart.clj:6:13" "  \"return a + b;\")" "            ^"]
   "simd.clj" ["9900.0" "100"]
   "tally.clj" ["7 x 3" "3 x 1"]
   "words.clj" ["\"Ordinary Zig, As It Is Written\"" "\"Only The first two\"" "5 nil"]})

(defn- run [name]
  (str/split-lines (with-out-str (load-file (str "examples/" name)))))

(deftest each-example-prints-what-it-should
  (is (= printed (into {} (for [name (.list (io/file "examples")) :when (str/ends-with? name ".clj")]
                            [name (run name)])))))

(def ^:private documents
  (gen/recursive-gen #(gen/one-of [(gen/vector %) (gen/map gen/string %)])
                     (gen/one-of [(gen/return nil) gen/boolean gen/large-integer gen/string (gen/elements ["😀" "\u0000"])
                                  (gen/double* {:NaN? false :infinite? false})])))

(deftest the-json-example-agrees-with-data-json
  (run "json.clj")
  (let [parse (comp (resolve 'json/->data) (resolve 'json/parse))
        result (check/quick-check 300
                                  (prop/for-all [document documents escaped? gen/boolean]
                                    (let [text (json/write-str document :escape-unicode escaped?)]
                                      (= (json/read-str text) (parse text))))
                                  :seed 7
                                  :max-size 60)]
    (is (:pass? result) (pr-str (:shrunk result)))
    (is (= :SyntaxError (:zig/error (support/failure (parse "[1,]")))))
    (is (= :TooDeep (:zig/error (support/failure (parse (str/join (concat (repeat 100000 "[") (repeat 100000 "]"))))))))))
