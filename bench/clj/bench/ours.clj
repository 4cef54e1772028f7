(ns bench.ours
  "The functions under test, and a Clojure caller for each, which goes through its Var."
  (:require
   [clj-zig.core :refer [defenumz defnz defrecordz deftypez defz newz]]))

(set! *warn-on-reflection* true)

(defenumz Status [ok 0 invalid 1])
(deftypez Point [x :f64 y :f64])
(defrecordz Report [status Status media-type :string bytes [:bytes [:slice :u8]]])
(deftypez Range [at :i64 end :i64] {:clj-zig/iter {:next "next" :deinit "deinit"}})

(defz shapes
  "const shapes = @import(\"shapes.zig\");
   const Counter = shapes.Counter;
   fn next(range: *Range) ?i64 { return shapes.next(range); }
   fn deinit(range: *Range) void { std.heap.c_allocator.destroy(range); }")

(defnz add [a :i64 b :i64 :ret :i64] "return shapes.add(a, b);")
;; As at a REPL. Its mode is the one that holds when it is evaluated.
(binding [*repl* true]
  (defnz watched-add {:zig/optimize :ReleaseSafe} [a :i64 b :i64 :ret :i64] "return shapes.add(a, b);"))
(defnz other [status Status :ret Status] "return shapes.other(status);")
(defnz bare [:ret [:handle Counter]] "return shapes.open();")
(defnz owned [:ret [:owned [:handle Counter]]] "return shapes.open();")
(defnz total [counter [:handle Counter] :ret :i64] "return shapes.peek(counter);")
(defnz total-or-zero [counter [:optional [:handle Counter]] :ret :i64] "return shapes.peek(counter orelse return 0);")
(defnz midpoint [a Point b Point :ret Point] "return shapes.midpoint(a, b);")
(defnz copy [text :string :ret :string] "return shapes.copy(text);")
(defnz report [size :u32 :ret [:owned Report]] "return shapes.report(Report, size);")
(defnz sum [xs [:slice :const :f64] :ret :f64] "return shapes.sum(xs);")
(defnz critical-sum {:clj-zig/critical true} [xs [:slice :const :f64] :ret :f64] "return shapes.sum(xs);")
(defnz negate [xs [:slice :f64] :ret :void] "shapes.negate(xs);")
(defnz vector-sum [xs [:slice :const :f64] :ret :f64] "return shapes.vectorSum(xs);")
(defnz scale [xs [:slice :f64] by :f64 :ret :void] "shapes.scale(xs, by);")
(defnz scale-in-place {:clj-zig/in-place true} [xs [:slice :f64] by :f64 :ret :void] "shapes.scale(xs, by);")
(defnz iota [count :usize :ret [:owned [:slice :i64]]] "return shapes.iota(count);")
(defnz diagonal [count :usize :ret [:owned [:slice Point]]] "return shapes.diagonal(Point, count);")
(defnz moment [points [:slice :const Point] :ret :f64] "return shapes.moment(points);")
(defnz stream [end :i64 :ret [:stream :i64 of Range]] "return shapes.range(Range, end);")
(defnz batched {:clj-zig/read-ahead 256} [end :i64 :ret [:stream :i64 of Range]] "return shapes.range(Range, end);")
(defnz sum-of [f [:fn [:i64] :i64] count :i64 :ret :i64] "return shapes.sumOf(f, count);")

(with-out-str (load-file "examples/simd.clj"))

(defn add-loop [n]
  (let [n (long n)]
    (loop [i 0 sum 0]
      (if (< i n) (recur (inc i) (long (add sum i))) sum))))

(defn clojure-sum [^doubles xs]
  (areduce xs i sum 0.0 (+ sum (aget xs i))))

(defn clojure-scale [^doubles xs by]
  (let [by (double by)]
    (dotimes [i (alength xs)]
      (aset xs i (* by (aget xs i))))))

(defn clojure-dot [^doubles xs ^doubles ys]
  (areduce xs i sum 0.0 (+ sum (* (aget xs i) (aget ys i)))))

(defn clojure-count [^bytes bytes wanted]
  (let [wanted (long wanted)]
    (areduce bytes i n 0 (if (== wanted (aget bytes i)) (unchecked-inc n) n))))

(def callers
  {"add" #(add %1 %2)
   "watched-add" #(watched-add %1 %2)
   "add-loop" add-loop
   "other" #(other %)
   "bare" bare
   "owned" owned
   "total" #(total %)
   "total-or-zero" #(total-or-zero %)
   "new-point" #(newz Point %)
   "y" #(:y %)
   "midpoint" #(midpoint %1 %2)
   "copy" #(copy %)
   "report" #(report %)
   "sum" #(sum %)
   "critical-sum" #(critical-sum %)
   "negate" #(negate %)
   "vector-sum" #(vector-sum %)
   "scale" #(scale %1 %2)
   "scale-in-place" #(scale-in-place %1 %2)
   "clojure-sum" clojure-sum
   "clojure-scale" clojure-scale
   "iota" #(iota %)
   "diagonal" #(diagonal %)
   "moment" #(moment %)
   "stream" #(reduce + 0 (stream %))
   "batched" #(reduce + 0 (batched %))
   "sum-of" #(sum-of %1 %2)
   "dot" #(simd/dot %1 %2)
   "count-byte" #(simd/count-byte %1 %2)
   "clojure-dot" clojure-dot
   "clojure-count" clojure-count})

(defn exercise
  "Calls every shape, so that the library's shared code is profiled as in a real program."
  []
  (let [point {:x 1.0 :y 2.0} xs (double-array 4) handles [(bare) (owned)]]
    (dotimes [i 2000]
      (add i 1) (other :ok) (run! total handles) (midpoint point point) (copy "abc") (report 8) (sum xs) (critical-sum xs)
      (negate xs) (iota 3) (moment (diagonal 3)) (reduce + 0 (stream 3)) (sum-of inc 2))))
