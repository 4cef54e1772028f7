(ns clj-zig.lengths-test
  "An import's `:lengths`."
  (:require
   [clj-zig :as zig]
   [clj-zig.core :refer [defnz importz newz]]
   [clj-zig.support :as support :refer [code message]]
   [clojure.test :refer [deftest is]])
  (:import
   (java.lang.foreign Arena)
   (java.nio ByteBuffer)))

(importz {:c/header "relay.h"
          :c/include-path "../../resources/importz"
          :c/sources "../../resources/importz/relay.c"
          :only [#"relay_(sum|total|count|dot|fill|copy|join|split|handlers|run).*"]
          :strip-prefix "relay_"
          :lengths {#"relay_sum_.*" {"n" "data"}
                    "relay_sum_short" {"arg1" "arg2"}
                    ["relay_total" "relay_fill"] {"n" "data"}
                    "relay_dot" {"n" ["xs" "ys"]}
                    "relay_copy" {"toLen" "to" "from-len" "from"}
                    "relay_join" {"argc" "argv"}
                    "relay_split" {"n" "text" "each" {"arg2" "arg1"}}
                    "relay_handlers.text" {"arg3" "arg2"}}})

(deftest a-length-leaves-the-function
  (is (= '([data]) (:arglists (meta #'sum-text))))
  (is (= [(+ 97 0 0xc3 0xa9) 0 0 3] (map sum-text ["a\u0000é" "" nil (byte-array [1 2])])))
  (is (= [3.5 3.5] (map total [[1.5 2] (double-array [1.5 2])])))
  (is (= 6 (join ["a" "bb" "ccc"]))))

(deftest that-of-a-void-pointer-is-in-bytes
  (with-open [arena (Arena/ofConfined) text (zig/keep "ab") number (newz :i32 0x01020304)]
    (is (= [195 3 6 195 195 10 0]
           (map sum-bytes ["ab" (int-array [1 2]) (.position (ByteBuffer/wrap (byte-array [9 6])) 1) (.allocateFrom arena "ab") text number nil]))))
  (is (= [-1 -1] (vec (doto (int-array 2) fill))))
  (is (= :clj-zig/type-mismatch (code (fill "constant")) (code (sum-bytes 5)))))

(deftest one-that-cannot-be-right-is-refused
  (is (= [255 97] (map sum-short [(ByteBuffer/wrap (byte-array 255 (byte 1))) "a"])))
  (is (re-find #"too long" (message (sum-short (byte-array 256)))))
  (is (= 11.0 (dot [1 2] [3 4])))
  (is (re-find #"n counts differ in length" (message (dot [1 2] [3])))))

(deftest a-pointer-to-a-length-comes-back
  (let [to (byte-array 3)]
    (is (= [[1 3] [97 98 99]] [(copy to "abcdef") (vec to)]))
    (is (= [0 1] (copy to "z")))))

(deftest a-callback-gets-just-its-text
  (let [seen (atom [])]
    (split "é,,bc" #(swap! seen conj %))
    (with-open [handlers (newz relay_handlers {:text (fn [_ text] (swap! seen conj text))})]
      (run handlers))
    (is (= ["é" "" "bc" "some"] @seen))))

(defnz counted [n :i32 f [:c-fn [[:length-of 2 :i32] [:primitive-array [:slice :const :i16]] :bool] :void] :ret :void]
  "f(n, &[_]i16{ 1, 2, 3 }, true);")

(deftest ^:compiles a-signature-can-say-the-same-of-a-callback
  (let [seen (atom nil)]
    (counted 2 #(reset! seen [(vec %1) %2]))
    (is (= [[1 2] true] @seen)))
  (is (= :clj-zig/corrupt-native-length (code (counted -1 vector))))
  (is (= :clj-zig/unsupported-callback
         (code (support/evaluate '(defnz f [g [:c-fn [:i32 [:length-of 1 :i32]] :void] :ret :void] "_ = g;"))))))

(deftest ^:compiles a-rule-that-does-not-fit-is-explained
  (doseq [[lengths complaint] {{"relay_total" {"size" "data"}} #"\"size\" is none of the parameters data n"
                               {"relay_total" {"data" "n"}} #"n is a .* which has no length"
                               {"relay_total" {"n" {"arg1" "arg2"}}} #"n is given a map, but is no callback"
                               {"relay_totl" {"n" "data"}} #"Did you mean relay_total"
                               {#".*total" {"n" "data"} #"relay_t.*" {}} #"both .* match"
                               {"relay_total" "n"} #":lengths"}]
    (is (re-find complaint
                 (message (support/evaluate
                            `(importz {:c/header "relay.h" :c/include-path "test/resources/importz" :c/sources "test/resources/importz/relay.c"
                                       :only ["relay_total"] :lengths ~lengths})))))))
