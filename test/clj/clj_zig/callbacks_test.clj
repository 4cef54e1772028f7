(ns clj-zig.callbacks-test
  (:require
   [clj-zig.core :refer [defnz defrecordz defz zig-deps]]
   [clj-zig.support :as support :refer [code]]
   [clojure.test :refer [deftest is use-fixtures]]))

(use-fixtures :each support/balanced)
(zig-deps {:zig/track-allocations true})

(defnz ask [f [:fn [:i64 :string] :bool] :ret :bool] "return f(1, \"a\");")

(deftest the-body-calls-any-function
  (is (true? (ask #(= [1 "a"] %&))))
  (is (false? (ask {1 false})))
  (is (= :clj-zig/type-mismatch (code (ask 5)) (code (ask (constantly :truthy))))))

(defrecordz Row [name :string scores [:slice :const :i32]])
(defnz collect [f [:fn [Row [:slice :const :string] :f32] Row] arena :arena :ret [:owned [:slice Row]]]
  "const rows = arena.alloc(Row, 3) catch unreachable;
   for (rows, 0..) |*row, i| {
       const scores = [_]i32{ @intCast(i), 5 };
       row.* = f(.{ .name = \"r\", .scores = &scores }, &.{ \"x\", \"y\" }, 0.5);
   }
   return rows;")

(deftest arguments-are-copied-and-results-live-until-the-call-ends
  (is (= (for [i (range 3)] {:name "rxy0.5true" :scores [i 5]})
         (collect (fn [row [x y] half] (update row :name str x y half (instance? Row row)))))))

(def ^:private boom (Error. "boom"))
(defn- thrown-by [f & arguments] (try (apply f arguments) (catch Throwable t t)))

(defz stop "const Stop = error{Stop};")
(defnz with-defer [f [:fn [] [:error-union Stop :u8]] :ret [:error-union Stop :string]]
  "const scratch = std.heap.c_allocator.alloc(u8, 64) catch unreachable;
   defer std.heap.c_allocator.free(scratch);
   std.mem.doNotOptimizeAway(scratch);
   _ = f() catch {};
   _ = f() catch {};
   return std.heap.c_allocator.dupe(u8, \"ignored the error\") catch unreachable;")

(deftest an-exception-is-rethrown-by-the-outer-call
  (is (identical? boom (thrown-by ask (fn [_ _] (throw boom)))))
  (let [calls (atom 0)]
    (is (identical? boom (thrown-by with-defer #(do (swap! calls inc) (throw boom)))))
    (is (= 1 @calls)))
  (is (true? (ask (constantly true)))))

(defnz descend [n :u32 f [:nilable [:fn [:u32] :u32]] :ret :u32] "return if (f) |g| g(n - 1) + 1 else n;")

(deftest a-callback-may-call-native-functions-and-their-panics-stay-their-own
  (is (= 7 (descend 7 nil)))
  (is (= 50 (descend 50 (fn step [n] (if (zero? n) 0 (descend n step))))))
  (is (= 101 (descend 5 (fn [_] (if (= :zig/panic (code (descend 0 identity))) 100 0))))))

(deftest endless-recursion-through-a-callback-is-an-exception
  (is (= :clj-zig/too-deep (code (descend 1 (fn step [_] (descend 1 step)))))))

(defnz keep-and-use [f [:fn [] :i32] :ret :i32]
  "const store = struct { var kept: ?*const fn () i32 = null; };
   defer store.kept = f;
   return (store.kept orelse f)();")

(defnz on-another-thread [f [:fn [] :i32] :ret :i32]
  "const job = struct { fn run(g: *const fn () i32, out: *i32) void { out.* = g(); } };
   var out: i32 = -1;
   (std.Thread.spawn(.{}, job.run, .{ f, &out }) catch unreachable).join();
   return out;")

(deftest a-use-outside-the-call-or-its-thread-is-a-defined-failure
  (let [calls (atom 0)
        f #(swap! calls inc)]
    (is (= 1 (keep-and-use f)))
    (is (= :clj-zig/callback-misused (code (keep-and-use f)) (code (on-another-thread f))))
    (is (= 1 @calls))))

(deftest threads-do-not-see-each-others-callbacks
  (is (every? true? (pmap (fn [id] (every? #{(inc id)} (repeatedly 5000 #(descend 1 (constantly id))))) (range 8)))))

(defz scope "const Scope = struct { f: *const fn () i64 };")
(defnz within [outer [:optional [:handle Scope]] f [:fn [] :i64] body [:fn [[:handle Scope]] :void] :ret :i64]
  "var own: Scope = .{ .f = f }; body(&own); return if (outer) |o| o.f() else 0;")

(deftest an-outer-calls-callback-stays-its-own-through-many-inner-calls
  (let [results (atom #{})]
    (within nil (constantly 1) (fn [outer] (dotimes [_ 100] (swap! results conj (within outer (constantly 2) identity)))))
    (is (= #{1} @results))))

(defnz with-deferred-callback [f [:fn [] [:error-union Stop :void]] log [:fn [] :void] :ret [:error-union Stop :void]]
  "const scratch = std.heap.c_allocator.create(u8) catch unreachable;
   defer std.heap.c_allocator.destroy(scratch);
   std.mem.doNotOptimizeAway(scratch);
   defer log();
   try f();")

(deftest a-deferred-callback-does-not-cut-the-other-defers-short
  (is (identical? boom (thrown-by with-deferred-callback #(throw boom) (fn [])))))

(defnz with-large-argument [a [:array 5000 :i64] f [:fn [] :i64] :ret :i64] "return a[0] + f();")

(deftest endless-recursion-on-large-stacks-is-an-exception-too
  (is (= :clj-zig/too-deep (code ((fn again [] (with-large-argument (long-array 5000) again)))))))
