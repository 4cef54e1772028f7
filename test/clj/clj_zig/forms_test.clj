(ns clj-zig.forms-test
  "Slips in a form are told of, and a form that fails changes nothing."
  (:require
   [clj-zig :as zig]
   [clj-zig.doc :as doc]
   [clj-zig.support :as support :refer [code eval-in evaluate failure fresh-ns]]
   [clojure.java.io :as io]
   [clojure.string :as str]
   [clojure.test :refer [are deftest is testing]])
  (:import
   (java.io StringWriter)
   (java.lang.foreign Arena SymbolLookup)))

(defn- notices [f]
  (binding [*err* (StringWriter.)]
    (f)
    (filter #(str/includes? % "Ignoring") (str/split-lines (str *err*)))))

(deftest a-near-miss-of-a-key-is-an-error-that-suggests-it
  (are [form meant] (let [refusal (failure (evaluate 'form))]
                      (and (= :clj-zig/unknown-zig-option (:error/code refusal))
                           (str/includes? (::support/message refusal) (str "Did you mean " meant "?"))))
    (deftypez T [a :u8] {:pakced true}) :packed
    (deftypez T [a :u8] {:packed? true}) :packed
    (deftypez T [a :u8] {"packed" true}) :packed
    (deftypez T [a :u8] {:iter {}}) :clj-zig/iter
    (deftypez T [a :u8] {:clj-zig/iter {:nxet "n" :deinit "d"}}) :next
    (defenumz E [a 0] {:Backing :u8}) :backing
    (zig-deps {:optimize :Debug}) :zig/optimize
    (zig-deps (hash-map :zgi/optimize :Debug)) :zig/optimize
    (zig-deps {:zig/modules {"m" {:pth "m.zig"}}}) :path
    (zig-deps {:zig/modules {"m" {:sha "abc" :root "m.zig"}}}) :git/sha
    (defz d {:file "d.zig"}) :zig/file
    (defnz f [:ret :void] {:zig/file "f.zig" :fn "g"}) :zig/fn
    (defnz f {:zig/modules {"m" {:paht "m.zig"}}} [:ret :void] "") :path
    (defnz f {:cljzig/critical true} [:ret :void] "") :clj-zig/critical))

(deftest any-other-key-that-nothing-reads-gets-a-notice
  (are [form key] (let [[notice :as all] (notices #(evaluate 'form))]
                    (and (= 1 (count all)) (str/includes? notice (str key))))
    (deftypez T [a :u8] {:packed true :author "me"}) :author
    (deftypez T [a :u8] {:tracked true}) :tracked
    (deftypez T [a :u8] {:package true}) :package
    (deftypez T [a :u8] {:packet "ipv4"}) :packet
    (deftypez T [a :u8] {:iter 3}) :iter
    (deftypez T [a :u8] {:my/packed true}) :my/packed
    (defenumz E [a 0] {:backend :cpu}) :backend
    (defenumz E [a 0] {:packed true}) :packed
    (defrecordz R [a :u8] {:packed true}) :packed
    (defunionz U [a :u8] {:backing :u8}) :backing
    (zig-deps {:zig/fn "f"}) :zig/fn
    (zig-deps {:my/path "p"}) :my/path
    (zig-deps {:zig/modules {"m" {:git/url "u" :git/sha "abc" :root "m.zig"}}}) :git/url)
  (testing "once, although the file is read ahead, and never for metadata"
    (let [dir (support/write! (support/temp-dir)
                              {"a.clj" (support/forms-text '[(defnz f {:file "x" :spec 1 :my/critical 1} [:ret :void] "")
                                                             (deftypez T [a :u8] {:author "me"})])})]
      (is (= 1 (count (notices #(support/load! dir "a.clj"))))))))

(deftest a-type-that-cannot-be-declared-changes-nothing
  (doseq [[good bad reason] '[[(deftypez Pair [a :i32 b :i32]) (defrecordz Pair [x :f64]) :clj-zig/name-collision]
                              [(defrecordz Pair [a :i32 b :i32]) (defenumz Pair [x 0]) :clj-zig/name-collision]
                              [(defrecordz Pair [a :i32 b :i32]) (defrecordz Pair [x :f64 __extmap :f64]) :clj-zig/malformed-fields]]
          :let [ns (fresh-ns)]]
    (eval-in ns good)
    (let [before (ns-map ns)]
      (is (= reason (code (eval-in ns bad))))
      (is (= before (ns-map ns))))
    (is (= {:a 2 :b 1}
           (into {} (eval-in ns
                             '(defnz swap [{:keys [a b]} Pair :ret Pair] "return .{ .a = b, .b = a };")
                             '(swap {:a 1 :b 2}))))))
  (is (= :clj-zig/name-collision (code (evaluate '(deftypez Pair [a :i32]) '(defrecordz Pair [a :i32]))))))

(deftest a-literal-may-be-of-any-length
  (let [padding (str "// " (str/join (repeat 30000 "€😀")) "\n")
        text (str padding "const n = 40;")
        body (str padding "return n + x;")
        dir (support/write! (support/temp-dir)
                            {"src/long/literal.clj"
                             (support/forms-text ['(ns long.literal (:require [clj-zig.core :refer :all]))
                                                  (list 'defz 'text text)
                                                  (list 'defnz 'f '[x :i32 :ret :i32] body)
                                                  (list 'defnz 'g (list '[x :i32 :ret :i32] body))])
                             "classes/empty" ""})
        [src classes] (map #(io/file dir %) ["src" "classes"])
        result '[(long.literal/f 2) (long.literal/g 3) (hash long.literal/text) (hash (zig/source #'long.literal/f))]
        expected [42 43 (hash text) (hash body)]]
    (is (= expected (support/in-jvm {:paths [src classes]}
                                    (list 'binding ['*compile-path* (str classes)] '(compile 'long.literal))
                                    result)))
    (is (= expected (support/in-jvm {:paths [classes]} '(require 'long.literal) result)))))

(deftest a-sorted-map-of-other-keys-lacks-the-fields
  (let [f (evaluate '(deftypez P [x :i32])
                    '(defnz f [p P {:keys [y] :or {y 5}} {:y :i32} :ret :i32] "return p.x + y;"))]
    (is (= 6 (f (sorted-map :x 1) (sorted-map "y" 1))))
    (is (= :clj-zig/missing-field (code (f (sorted-map "x" 1) {}))))))

(deftest a-borrowed-result-exports-nothing-to-free-it
  (let [ns (fresh-ns)
        [borrowed owned] (eval-in ns
                                  '(zig-deps {:zig/track-allocations true})
                                  '(deftypez Words [all [:slice :const :string]])
                                  '[(defnz borrowed [w Words :ret [:borrowed Words]] "return w;")
                                    (defnz owned [w Words :ret [:owned Words]] "return w;")])
        frees? #(-> (SymbolLookup/libraryLookup (.toPath (io/file (zig/library %))) (Arena/global))
                    (.find (str (zig/symbol %) "__free"))
                    .isPresent)
        words {:all (repeat 1000 "a")}]
    (is (= [false true] (map frees? [borrowed owned])))
    (is (not (str/includes? (zig/generated-source borrowed) (str (zig/symbol borrowed) "__free"))))
    (support/balanced #(is (= words (borrowed words))))))

(deftest the-documentation-of-a-function-has-its-comptime-parameters
  (let [text (doc/emit-var (evaluate (read-string "(defnz f [x :u32 ^:comptime by :u8 :ret :u32] \"return x << by;\")")))]
    (is (str/includes? text "(f x by)"))
    (is (str/includes? text "| `x` | `u32` |\n| `by` | `u8` |"))))

(deftest a-record-has-as-many-fields-as-clojure-allows
  (let [record #(list 'defrecordz 'Wide (into [] (mapcat (fn [i] [(symbol (str "f" i)) :u8])) (range %)))
        refusal (failure (evaluate (record 123)))]
    (is (class? (evaluate (record 122))))
    (is (= :clj-zig/malformed-fields (:error/code refusal)))
    (is (re-find #"at most 122.*deftypez" (::support/message refusal)))))
