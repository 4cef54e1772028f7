(ns clj-zig.quick-builds-test
  "In the interactive mode an edit answers from a quick build, which an optimised one replaces."
  (:require
   [clj-zig :as zig]
   [clj-zig.support :as support :refer [eval-in evaluate failure fresh-ns]]
   [clojure.test :refer [deftest is testing use-fixtures]])
  (:import
   (java.io StringWriter)
   (java.lang ProcessHandle)))

(use-fixtures :each
  (fn [test]
    (System/setProperty "clj-zig.interactive" "true")
    (try
      (binding [*err* (StringWriter.)]
        (test))
      (finally
        (zig/await-optimized)
        (System/clearProperty "clj-zig.interactive")))))

(defn- tier [v]
  (:tier (:clj-zig/info (meta v))))

(defn- sorting
  "A function that takes the optimiser far longer than the test takes to look at it."
  [plus]
  (list 'defnz 'f '[xs [:slice :i64] :ret :i64]
        (str "std.mem.sort(i64, xs, {}, std.sort.asc(i64));\nreturn xs[0] + " plus ";")))

(deftest a-quick-build-answers-and-is-swapped-under-its-callers
  (let [v (evaluate (sorting 1))
        before [(tier v) (zig/explain v) (zig/library v)]
        f @v
        outcomes #(vector (f (long-array [3 2])) ((juxt :error/code :zig/message :line) (failure (f (long-array 0)))))
        quickly (outcomes)]
    (is (= :quick (first before)))
    (is (re-find #"quick build" (second before)))
    (is (= [3 [:zig/panic "index out of bounds: index 0, len 0" 2]] quickly))
    (zig/await-optimized)
    (is (= [:optimized quickly] [(tier v) (outcomes)]))
    (is (re-find #"runs the optimised build" (zig/explain v)))
    (is (not= (last before) (zig/library v)))))

(deftest a-function-value-runs-the-optimised-code-after-the-swap
  (let [f @(evaluate '(defnz where [:ret :usize] "return @returnAddress();"))
        before (f)]
    (zig/await-optimized)
    (is (not= before (f)))))

(deftest an-interrupt-ends-the-wait-and-not-the-swap
  (let [v (evaluate (sorting 41))]
    (.interrupt (Thread/currentThread))
    (is (= [:clj-zig/interrupted "Interrupted while waiting for the optimised builds." true]
           (conj ((juxt :error/code ::support/message) (failure (zig/await-optimized))) (Thread/interrupted))))
    (zig/await-optimized)
    (is (= [:optimized 42] [(tier v) (v (long-array [1]))]))))

(deftest a-newer-edit-cancels-the-older-build
  (let [ns (fresh-ns)
        older @(eval-in ns (sorting 2))
        v (eval-in ns '(defnz f [:ret :u8] "return 7;"))]
    (zig/await-optimized)
    (is (= [7 :optimized 4] [(v) (tier v) (older (long-array [2]))]))
    (is (empty? (.toList (.descendants (ProcessHandle/current)))))
    (testing "which so never reaches the cache"
      (is (= :quick (tier (eval-in ns (sorting 2))))))))

(deftest what-a-swap-could-disturb-is-optimised-at-once
  (doseq [form '[(defnz chosen {:zig/optimize :ReleaseSafe} [:ret :u8] "return 1;")
                 (defnz loose [x :f64 :ret :f64] "@setFloatMode(.optimized); return x + 1e30 - 1e30;")
                 (defnz placed [:ret :u8] "const S = struct { var n: u8 linksection(if (@import(\"builtin\").os.tag == .macos) \"__DATA,__own\" else \".own\") = 0; }; S.n += 1; return S.n;")]]
    (is (= :optimized (tier (evaluate form))) (second form))))

(deftest a-quick-build-reads-the-odd-widths-that-an-optimised-one-wrote
  (let [ns (fresh-ns)]
    (eval-in ns
             '(defz types "const Frame = struct { sample: i24, letters: [2]u21 };")
             '(defnz make [x :i32 :ret [:handle Frame]]
                "const f = std.heap.c_allocator.create(Frame) catch unreachable; f.sample = @intCast(x); f.letters[1] = @intCast(-x); return f;"))
    (zig/await-optimized)
    (is (= [[-2 2] :quick]
           (eval-in ns
                    '(defnz read-back [f [:handle Frame] :ret [:array 2 :i32]]
                       "var copy = f.letters; std.mem.sort(u21, copy[1..], {}, std.sort.asc(u21)); return .{ f.sample, copy[1] };")
                    '[(read-back (make -2)) (:tier (:clj-zig/info (meta #'read-back)))])))))

(deftest vectors-lie-alike-before-and-after-a-swap
  (let [ns (fresh-ns)
        module (str (support/write! (support/temp-dir) {"m.zig" "pub const Points = @import(\"std\").ArrayList(@Vector(2, f32));"}) "/m.zig")
        outcomes #(eval-in ns '[(last-y points) (second-y [1 2 3 4 5 6 7 8])])]
    (eval-in ns
             '(defnz second-y [xs [:slice :const :f32] :ret :f32]
                "const points: [*]align(4) const @Vector(2, f32) = @ptrCast(xs.ptr); return points[1][1];")
             (list 'zig-deps {:zig/modules {"m" {:path module}}})
             '(defz types "const Points = @import(\"m\").Points;")
             '(defnz make [:ret [:error-union anyerror [:handle Points]]]
                "const points = try std.heap.c_allocator.create(Points); points.* = .empty;
                 try points.appendSlice(std.heap.c_allocator, &.{ .{ 1, 2 }, .{ 3, 4 } }); return points;")
             '(def points (make))
             '(defnz last-y [points [:handle Points] :ret :f32] "return points.items[1][1];"))
    (is (= [4.0 4.0] (outcomes)))
    (zig/await-optimized)
    (is (= [4.0 4.0] (outcomes)))))

(deftest outside-the-mode-there-are-no-tiers
  (System/setProperty "clj-zig.interactive" "false")
  (let [v (evaluate '(defnz f [:ret :u8] "return 1;"))]
    (is (= [1 nil nil] [(v) (tier v) (zig/explain v)]))))
