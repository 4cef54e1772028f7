(ns clj-zig.differential-test
  "One body gives one answer, from a quick build, an optimised one and a baked one."
  (:require
   [clj-zig.bake :as bake]
   [clj-zig.support :as support :refer [temp-dir write!]]
   [clojure.java.io :as io]
   [clojure.string :as str]
   [clojure.test :refer [deftest is]]
   [clojure.test.check.generators :as gen])
  (:import
   (java.io StringWriter)))

(def ^:private seed 2003)

(def ^:private integer
  (gen/let [sign (gen/elements "iu") bits (gen/elements [2 3 7 8 12 17 21 24 31 32 40 48 63 64 65 96])]
    (str sign bits)))

(defn- container [keyword initial fields]
  (gen/fmap #(str keyword " { " (str/join ", " (map-indexed (fn [i type] (str "f" i ": " type initial)) %)) " }") fields))

(defn- zig-type [depth]
  (if (zero? depth)
    (gen/frequency [[6 integer]
                    [1 (gen/return "bool")]
                    [1 (gen/fmap #(str "@Vector(3, " % ")") (gen/elements ["i8" "u16" "i32"]))]
                    [1 (container "packed struct" " = 0" (gen/vector integer 1 3))]])
    (let [inner (zig-type (dec depth))]
      (gen/one-of [inner
                   (gen/fmap #(str "[2]" %) inner)
                   (gen/fmap #(str "?" %) inner)
                   (container "struct" "" (gen/vector inner 1 3))
                   (container "union(enum)" "" (gen/vector inner 2))]))))

(def ^:private program
  (let [module #(hash-map :path (.getAbsolutePath (io/file "test/resources/differential" %)))]
    [(list 'zig-deps {:zig/modules {"builtins" (module "builtins.zig") "values" (module "values.zig")}})
     (list 'defz 'types (str "const Sample = " (gen/generate (container "struct" "" (gen/vector (zig-type 2) 24)) 30 seed) ";"))
     '(defnz case-name [i :usize :ret [:borrowed :string]]
        "const cases = @import(\"builtins\").cases; return if (i < cases.len) cases[i].name else \"\";")
     '(defnz run-case [i :usize a :u128 b :u128 :ret :u128] "return @import(\"builtins\").cases[i].run(a, b);")
     '(defnz sample [:ret [:owned [:handle Sample]]] "return std.heap.c_allocator.create(Sample) catch unreachable;")
     '(defnz write [s [:handle Sample] seed :u64 :ret :u64] "return @import(\"values\").write(s, seed);")
     '(defnz read-back [s [:handle Sample] :ret :u64] "return @import(\"values\").read(s);")]))

(defn- operands
  "Pairs of edge values for a type, as the bits that `builtins.zig` takes."
  [type]
  (let [width (parse-long (subs type 1))
        power #(.shiftLeft BigInteger/ONE %)
        bits (if (str/starts-with? type "f") #(mod (Double/doubleToLongBits (double %)) (power 64)) #(mod % (power 128)))
        [known edges] (if (str/starts-with? type "f")
                        [[1.0 -2.5] [0.0 -0.0 1.0 -1.0 0.5 -2.5 3.5 65504.0 1e19 -1e300 1e-40 5e-324 ##Inf ##-Inf ##NaN]]
                        [[(- (power (dec width))) -1] [0 1 -1 2 3 -7 (power (dec width)) (dec (power (dec width))) 0x5bd1e995]])]
    (mapv #(mapv bits %) (list* known [3 1] (gen/generate (gen/vector (gen/vector (gen/elements edges) 2) 30) 30 seed)))))

(def ^:private comparison
  '[(require 'baked)
    (System/setProperty "clj-zig.interactive" "true")
    (require 'optimized)
    (zig/await-optimized)
    ;; With its thread kept busy, the optimiser leaves the next namespace on its quick build.
    (let [field (doto (.getDeclaredField cljzig.defining.program.OptimizedRebuild "BUILDER") (.setAccessible true))]
      (.execute (.get field nil) #(deref (promise))))
    (require 'quick)
    (def builds '[quick optimized baked])
    (defn call [build f & arguments]
      (try
        (apply (ns-resolve build f) arguments)
        (catch clojure.lang.ExceptionInfo e (or (:zig/message (ex-data e)) (:error/code (ex-data e))))))
    {:kinds (for [build builds :let [v (ns-resolve build 'run-case)]]
              [(:tier (:clj-zig/info (meta v))) (some? (re-find #"baked-\w+.libbaked-" (zig/library v)))])
     :builtins (into {}
                     (for [i (range)
                           :let [label (call 'quick 'case-name i)]
                           :while (seq label)]
                       [label (for [[a b] (operands (re-find #"\w+" label))]
                                (for [build builds] (call build 'run-case i a b)))]))
     :values (for [seed (range 20) writer builds]
               (with-open [sample (call writer 'sample)]
                 (doall (cons (call writer 'write sample seed) (map #(call % 'read-back sample) builds)))))}])

(def ^:private outcomes
  (delay
    (let [source #(support/forms-text (cons (list 'ns % '(:require [clj-zig.core :refer :all])) program))
          project (write! (temp-dir) (into {} (for [name '[quick optimized baked]] [(str name ".clj") (source name)])))
          types ["i8" "u8" "u21" "i24" "i32" "u64" "i64" "i128" "f16" "f32" "f64"]]
      (binding [*err* (StringWriter.)]
        (support/load! project "baked.clj")
        (bake/bake! {:ns 'baked :out (io/file project "out") :targets :host :variants false}))
      ;; A cache of its own, since a local build would be preferred to the baked one.
      (apply support/in-jvm
             {:paths [project (io/file project "out")] :env {"CLJ_ZIG_CACHE_DIR" (temp-dir)}}
             (list 'def 'operands (zipmap types (map operands types)))
             comparison))))

(deftest the-three-builds-are-what-they-should-be
  (is (= [[:quick false] [:optimized false] [nil true]] (:kinds @outcomes)) (:err @outcomes)))

(deftest builtins-agree-at-edge-values
  (is (= 232 (count (:builtins @outcomes))))
  (is (= []
         (for [[label results] (:builtins @outcomes)
               :let [differing (remove #(apply = (second %)) (map vector (operands (re-find #"\w+" label)) results))]
               :when (seq differing)]
           [label (first differing)]))))

(deftest an-inexact-shift-panics
  (is (= (repeat 3 "right shift overflowed bits") (second (get (:builtins @outcomes) "i32 shr_exact")))))

(deftest the-remainder-of-the-smallest-integer-by-minus-one-is-zero
  (doseq [type ["i8" "i24" "i32" "i64" "i128"] operation ["mod" "rem" "vector_rem"]]
    (is (= [0 0 0] (first (get (:builtins @outcomes) (str type " " operation)))) (str type " " operation))))

(deftest each-build-reads-what-any-other-wrote
  (is (= 60 (count (filter (comp integer? first) (:values @outcomes)))))
  (is (= [] (remove #(apply = %) (:values @outcomes)))))
