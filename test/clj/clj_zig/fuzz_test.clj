(ns clj-zig.fuzz-test
  "Whatever the parsers are given, the outcome is a result or a coded error."
  (:require
   [clj-zig :as zig]
   [clj-zig.support :refer [failure*]]
   [clojure.string :as str]
   [clojure.test :refer [deftest is]]
   [clojure.test.check :as check]
   [clojure.test.check.generators :as gen]
   [clojure.test.check.properties :as prop])
  (:import
   (cljzig.model.analysis Format1Signatures)
   (cljzig.model.syntax Fragment NamespaceComment ZigSource ZigSource$Unfiled)))

(defn- outcomes
  "Checks `f` on generated inputs, and returns the set of outcomes that it met."
  [generator f]
  (let [seen (atom #{})
        result (check/quick-check 20000
                                  (prop/for-all [input generator]
                                    (let [outcome (:error/code (or (failure* #(f input)) {:error/code :result}))]
                                      (swap! seen conj outcome)
                                      (some? outcome)))
                                  :seed 1220
                                  :max-size 30)]
    (is (:pass? result) (pr-str (:shrunk result)))
    @seen))

(def ^:private atoms
  (gen/elements '[:u8 :i64 :f80 :void :noreturn :string :c-string :u21 :arena :io :reader :out :tuple :const :ret :keys :or :as :slice & of x y __x a/b P nil 0 -1 2 1.5 "s"]))

(def ^:private heads
  (gen/elements [:slice :ptr :manyptr :array :optional :nilable :owned :borrowed :bytes :primitive-array :handle :error-union :stream :fn]))

(def ^:private forms
  (gen/recursive-gen #(gen/frequency [[8 (gen/let [head heads parts (gen/vector % 1 2)] (into [head] parts))]
                                      [1 (gen/vector % 0 4)]
                                      [1 (gen/map % % {:max-elements 2})]])
                     atoms))

(def ^:private signatures
  (gen/one-of [(gen/vector forms 0 6)
               (gen/let [binding (gen/one-of [(gen/return 'x) (gen/map atoms forms {:max-elements 2})]) type forms result forms]
                 [binding type :ret result])
               (gen/fmap #(vector :ret %) forms)]))

(deftest any-signature-gives-wrapper-text-or-a-coded-error
  (let [point '{:name P :fields [{:name x :type {:kind :string}}] :clj-zig/iter {:next "n" :deinit "d"}}
        seen (outcomes signatures #(zig/generate-source (zig/build-spec {:ns 'a :name 'f :types {'P point} :signature %}) ""))]
    (is (contains? seen :result))
    (is (not (contains? seen :clj-zig/unsupported-source-type)))
    (is (< 20 (count seen)))))

(def ^:private zig-text
  (gen/let [start (gen/elements ["" "fn f(" "pub fn f(a: " "fn f() "])
            pieces (gen/vector (gen/one-of [(gen/elements ["fn " "f" "(" ")" "{" "}" "[" "]" ":" "," ";" "?" "*" "!" "const " "u8" "\"" "'" "\\" "\\\\"
                                                           "//" "//!" "\n" "@" "@\"" "\\x" "\\u{" "2" "." "callconv" "Allocator" "😀" ") void {}"])
                                            (gen/fmap str gen/char)]))]
    (str start (str/join pieces))))

(deftest any-text-gives-a-signature-or-a-coded-error
  (let [seen (outcomes zig-text
                       (fn [text]
                         (let [source (ZigSource/of text (ZigSource$Unfiled. "fuzz"))]
                           (NamespaceComment/namespaceOf source)
                           (run! #(doto % .references .text) (Fragment/declarations source))
                           (zig/build-spec {:ns 'a :name 'f :signature (Format1Signatures/signature source "f" (constantly false))}))))]
    (is (every? seen [:result :clj-zig/malformed-parameter :clj-zig/inferred-fn-not-found]))))
