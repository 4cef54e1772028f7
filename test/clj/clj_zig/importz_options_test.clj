(ns clj-zig.importz-options-test
  "Instances of generics, signatures that give only some types, and what imports share."
  (:require
   [clj-zig.support :as support :refer [code eval-in fresh-ns message temp-dir write!]]
   [clojure.string :as str]
   [clojure.test :refer [are deftest is testing]]))

(def ^:private file "test/resources/importz/generics.zig")

(def ^:private generics
  (delay (doto (fresh-ns)
           (eval-in (list 'importz
                          {:zig/file file
                           :zig/track-allocations true
                           :instances {"Sizes" "Pair(Size)"
                                       "greatest" "greatest(f64)"
                                       "twiceSizes" "twice(Size)"
                                       "thrice" "repeat(3, Sizes)"
                                       "ones" "repeat(_, 2, _: u8)"
                                       "rawHeader" "header(_)"
                                       "parseHex" "std.fmt.parseInt(i32, _, 16)"}
                           :signatures '{"rawHeader" {:ret :bytes} "divide" {left-over [:out :u32]}}
                           :borrows ["measure"]})))))

(defmacro ^:private gives [& pairs]
  `(are [form# expected#] (= expected# (eval-in @generics 'form#)) ~@pairs))

(deftest an-instance-is-a-type-or-a-function
  (gives
    (sizes-swapped {:first :small :second :large}) {:first :large :second :small}
    [(greatest [1 3 2]) (greatest [])] [3.0 nil]
    (count (twice-sizes {:first :small :second :small})) 2
    (map :second (thrice {:first :small :second :large})) [:large :large :large]
    (ones 97) "aa"
    (parse-hex "-ff") -255
    ((juxt :arglists (comp first clojure.string/split-lines :doc)) (meta #'greatest)) ['([items]) "The greatest of them."]))

(deftest instances-of-std-come-alone
  (is (= [{1 0.5} 0.5 nil]
         (eval-in (fresh-ns)
                  '(importz {:zig/module "std" :instances {"Scores" "AutoHashMap(u32, f64)"} :exclude [#"Scores\.(?!init|put$|get$).*"]})
                  '(with-open [scores (scores-init)]
                     (scores-put scores 1 0.5)
                     [@scores (scores-get scores 1) (resolve 'ascii-is-hex)])))))

(deftest a-signature-may-give-only-the-result-or-a-parameter
  (gives
    [(vec (raw-header 1)) (raw-header 0)] [[-119 80 78 71] nil]
    (try (raw-header 9) (catch Exception e (:zig/error (ex-data e)))) :Unknown
    (divide 7 2) [3 1]))

(deftest bytes-that-are-no-text-are-not-mangled
  (gives (header 2) "grüß \ufffd")
  (is (= :clj-zig/invalid-utf8 (code (eval-in @generics '(header 1)))))
  (is (str/includes? (message (eval-in @generics '(header 1))) "{:ret :bytes}")))

(deftest a-slice-in-a-struct-is-written-back
  (gives
    (let [pixels (byte-array 2) depths (float-array 2)]
      [(vec (:pixels (paint {:pixels pixels :depths depths}))) (vec pixels) (vec depths)])
    [[-1 -1] [-1 -1] [0.0 0.5]]
    (paint {:pixels ""}) {:pixels "" :depths nil}))

(deftest a-function-that-borrows-is-given-no-copy
  @generics
  (support/balanced #(gives [(measure "abc") (last-event)] [3 "measured"])))

(deftest a-mistaken-option-says-what-is-wrong
  (are [options expected text] (let [thrown (support/failure (eval-in (fresh-ns) (list 'importz (merge {:zig/file file :only ["divide"]} 'options))))]
                                 (and (= expected (:error/code thrown)) (str/includes? (::support/message thrown) text)))
    {:instances {"a b" "u8"}} :clj-zig/bad-option ":instances"
    {:instances {"A" "Pair(u8"}} :clj-zig/bad-option ":instances"
    {:instances {"A" "Pear(u8)"}} :zig/compile-failed "Pear"
    {:instances {"A" "Pair(1)"}} :clj-zig/not-importable "expected type 'type'"
    {:instances {"f" "repeat(1)"}} :clj-zig/malformed-importz "anytype"
    {:signatures {"divide" {:rest :u8}}} :clj-zig/malformed-importz "left_over"
    {:borrows ["mesure"]} :clj-zig/unknown-declaration "measure"))

(deftest two-packages-keep-their-types-apart-and-serve-a-defnz
  (let [package #(format "pub const Options = struct { n: u8 }; pub const Box = struct { n: u8, pub fn deinit(_: *Box) void {} };
                          pub fn %1$sBox(options: Options) Box { return .{ .n = options.n }; }
                          pub fn %1$sOpen(box: *Box) u8 { return box.n; }" %)
        dir (write! (temp-dir) {"a/root.zig" (package "a") "b/root.zig" (package "b")})
        ns (fresh-ns)]
    (doseq [name ["a" "b"]]
      (eval-in ns (list 'importz {:zig/module name :zig/modules {name {:path (str dir "/" name "/root.zig")}}})))
    (is (= [1 2] (eval-in ns '(with-open [a (a-box {:n 1}) b (b-box {:n 2})] [(a-open a) (b-open b)]))))
    (is (= :clj-zig/handle-type-mismatch (code (eval-in ns '(with-open [a (a-box {:n 1})] (b-open a))))))
    (testing "which names the modules and their types"
      (is (= 7 (eval-in ns
                        '(defnz total [a [:handle Box] options Options2 :ret :u8]
                           "return @import(\"a\").aOpen(a) + @import(\"b\").bBox(options).n;")
                        '(with-open [a (a-box {:n 3})] (total a {:n 4}))))))))
