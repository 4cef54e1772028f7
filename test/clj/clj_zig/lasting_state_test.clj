(ns clj-zig.lasting-state-test
  "In the interactive mode a variable outlives the edits of the functions that use it."
  (:require
   [clj-zig :as zig]
   [clj-zig.support :as support :refer [eval-in fresh-ns temp-dir write!]]
   [clojure.java.io :as io]
   [clojure.string :as str]
   [clojure.test :refer [deftest is testing use-fixtures]])
  (:import
   (java.io StringWriter)))

(use-fixtures :each
  (fn [test]
    (System/setProperty "clj-zig.interactive" "true")
    (try
      (binding [*err* (StringWriter.)]
        (test))
      (finally
        (zig/await-optimized)
        (System/clearProperty "clj-zig.interactive")))))

(defn- notices
  "Those about state, since this was last asked."
  []
  (let [lines (str/split-lines (str *err*))]
    (.setLength (.getBuffer ^StringWriter *err*) 0)
    (filterv #(re-find #"state again|own copy|away from|stays on" %) lines)))

(defn- restarted []
  (mapv #(second (re-find #"initial value: (.*)\.$" %)) (notices)))

(defn- tier [ns name]
  (:tier (:clj-zig/info (meta (ns-resolve ns name)))))

(defn- beside
  "Evaluates forms as if they were typed into a file of `dir`."
  [ns dir & forms]
  (binding [*ns* ns *file* (str (io/file (write! dir {"program.clj" ""}) "program.clj"))]
    (last (mapv eval forms))))

(deftest a-variable-keeps-its-value-and-address-through-edits-and-swaps
  (let [ns (fresh-ns)
        where (eval-in ns '(defz hits "var n: i64 = 0;") '(defnz where [:ret :usize] "return @intFromPtr(&n);"))
        address (where)]
    (is (= 2 (eval-in ns '(defnz hit! [:ret :i64] "n += 1; return n;") '(hit!) '(hit!))))
    (is (= [12 :quick] [(eval-in ns '(defnz hit! [:ret :i64] "n += 10; return n;") '(hit!)) (tier ns 'hit!)]))
    (zig/await-optimized)
    (is (= [22 :optimized address] [(eval-in ns '(hit!)) (tier ns 'hit!) (where)]))
    (is (not= (zig/library where) (zig/library (ns-resolve ns 'hit!))) "an edit builds one function")
    (is (= 23 (eval-in ns '(defnz hit! [:ret :i64] "n += 1; return n;") '(hit!))) "a cached build too")
    (is (= [] (notices)))))

(deftest so-do-those-in-structs-bodies-generics-files-modules-and-threads
  (let [ns (fresh-ns)
        dir (write! (temp-dir) {"file.zig" "pub var n: i64 = 0;"
                                "a/root.zig" "pub var n: i64 = 0; pub fn Cell(comptime T: type) type { return struct { pub var n: T = 0; }; }"
                                "b/root.zig" "pub var n: i64 = 0;"})
        step (fn [by]
               (beside ns dir
                       (list 'defnz 'step! [:ret [:array 8 :i64]]
                             (str "const S = struct { var n: i64 = 0; };
                                   const all = [_]*i64{ &Box.n, &S.n, &@import(\"file.zig\").n, &@import(\"a\").n, &@import(\"b\").n,
                                                        &@import(\"a\").Cell(i64).n, &local, &shown };
                                   var out: [8]i64 = undefined;
                                   for (all, &out, 1..) |p, *o, i| { p.* += " by " * @as(i64, @intCast(i)); o.* = p.*; }
                                   return out;"))
                       '(step!)))]
    (beside ns dir
            '(zig-deps {:zig/modules {"a" {:path "a/root.zig"} "b" {:path "b/root.zig"}}})
            '(defz state "const Box = struct { var n: i64 = 0; }; threadlocal var local: i64 = 0; export var shown: i64 = 0;"))
    (step 1)
    (is (= [11 22 33 44 55 66 77 88] (step 10)))
    (zig/await-optimized)
    (is (= [21 42 63 84 105 126 70 168] @(future ((ns-resolve ns 'step!)))))
    (is (= 147 (nth (eval-in ns '(step!)) 6)))
    (is (= [] (notices)))))

(deftest pointers-allocators-and-errors-keep-their-meaning
  (let [ns (fresh-ns)]
    (eval-in ns
             '(defz state "var buffer: [4096]u8 = undefined;
                           var fixed = std.heap.FixedBufferAllocator.init(&buffer);
                           const gpa = fixed.allocator();
                           var seen: std.AutoHashMapUnmanaged(i64, i64) = .empty;
                           var last: anyerror = error.Nothing;
                           const Ring = struct { next: *Ring, rest: []u8 };
                           var ring: Ring = .{ .next = &ring, .rest = buffer[4000..] };")
             '(defnz used [:ret :usize] "return @intFromPtr(&buffer);")
             '(defnz last-name [:ret [:borrowed :string]] "return @errorName(last);")
             '(defnz see! [k :i64 :ret :void] "seen.put(gpa, k, 1) catch unreachable; last = error.First;")
             '(run! see! (range 3))
             '(defnz see! [k :i64 :ret :void] "last = error.Second; seen.put(gpa, k, 2) catch unreachable;")
             '(run! see! (range 3 20))
             '(defnz facts [:ret [:array 5 :i64]]
                "var part: []u8 = buffer[4000..];
                 if (seen.count() == 0) part = buffer[0..1];
                 const start = @intFromPtr(&buffer);
                 return .{ seen.get(0).?, seen.count(), @intFromBool(@intFromPtr(seen.metadata) -% start < 4096),
                           @intFromBool(ring.next == &ring and ring.rest.ptr == part.ptr), @intFromBool(last == error.Second) };"))
    (is (= [[1 20 1 1 1] "Second"] (eval-in ns '[(facts) (last-name)])))
    (zig/await-optimized)
    (is (= [[1 20 1 1 1] "Second"] (eval-in ns '[(facts) (last-name)])))
    (is (= [] (notices)))))

(deftest only-a-variable-whose-type-or-initial-value-changed-starts-again
  (let [ns (fresh-ns)
        declare! (fn [& {:as parts}]
                   (let [{:keys [n step entry flags node]}
                         (merge {:n "i64 = 0" :step 1 :entry "a: i32" :flags "a: u4 = 0, b: u4 = 0" :node "v: i32"} parts)]
                     (eval-in ns
                              (list 'defz 'state
                                    (str "var n: " n "; var p = &n;
                                          const Counter = struct { k: i64 = 0, fn up(c: *Counter) void { c.k += " step "; } };
                                          var counter: Counter = .{};
                                          const Entry = struct { " entry " }; var map: std.AutoHashMapUnmanaged(i64, Entry) = .empty;
                                          var flags: packed struct { " flags " } = .{};
                                          const Node = struct { " node " }; var head: ?*Node = null;"))
                              '(defnz touch! [:ret [:array 3 :i64]]
                                 "p.* += 1; counter.up(); flags.a += 1; if (head) |h| h.v += 1;
                                  map.put(std.heap.c_allocator, map.count(), .{ .a = 1 }) catch unreachable;
                                  return .{ n, counter.k, map.count() };"))
                     [(eval-in ns '(touch!)) (restarted)]))]
    (is (= [[1 1 1] []] (declare!)))
    (testing "a method is no part of a type's layout"
      (is (= [[2 11 2] []] (declare! :step 10))))
    (is (= [[8 12 3] ["n, p"]] (declare! :n "i64 = 7")))
    (testing "an edit that is undone brings no old value back"
      (is (= [[1 13 4] ["n, p"]] (declare!))))
    (testing "what a container holds, a pointer leads to or a packed struct has"
      (is (= [[2 14 1] ["flags, head, map"]] (declare! :entry "a: u32" :flags "b: u4 = 0, a: u4 = 0" :node "v: u32"))))))

(deftest a-changed-variable-of-a-file-brings-its-other-functions-along
  (let [ns (fresh-ns)
        dir (temp-dir)
        bump (fn [start]
               (write! dir {"n.zig" (str "pub var n: i64 = " start ";")})
               (beside ns dir '(defnz bump! [:ret :void] "@import(\"n.zig\").n += 1;") '(bump!)))]
    (bump 0)
    (is (= 1 (beside ns dir '(defnz current [:ret :i64] "return @import(\"n.zig\").n;") '(current))))
    (bump 100)
    (is (= [101 ["n"]] [(eval-in ns '(current)) (restarted)]))))

(deftest the-statics-of-a-generic-function-are-never-mistaken-for-each-other
  (doseq [[declaration variable]
          [["fn count(comptime tag: u8) *i64 { return &struct { const t = tag; var n: i64 = 0; }.n; }" "count(%d).*"]
           ["fn Count(comptime tag: u8) type { const S = struct { const t = tag; var n: i64 = 0; }; return S; }" "Count(%d).n"]]
          :let [counting #(list 'defnz %1 [:ret :i64] (str (format variable %2) " += 1; return " (format variable %2) ";"))]]
    (is (= [1 2 1] (support/evaluate (list 'defz 'tally declaration) (counting 'a 1) (counting 'b 2) '[(a) (a) (b)])) declaration)))

(deftest a-constant-keeps-its-address-while-it-and-its-code-stay-the-same
  (let [ns (fresh-ns)
        kinds (fn [n] (list 'defz 'kinds (str "const Kind = struct { f: *const fn () u8 }; fn f() u8 { return " n "; }
                                               const kind: Kind = .{ .f = f }; const Obj = struct { kind: *const Kind };")))
        ask (fn [test] (list 'defnz 'ask '[o [:handle Obj] :ret [:array 2 :u8]] (str "return .{ @intFromBool(" test "), o.kind.f() };")))]
    (eval-in ns
             (kinds 7)
             '(defnz make [:ret [:handle Obj]] "const o = std.heap.c_allocator.create(Obj) catch unreachable; o.kind = &kind; return o;")
             '(def old (make)))
    (is (= [1 7] (eval-in ns (ask "o.kind == &kind") '(ask old))))
    (zig/await-optimized)
    (is (= [1 7] (eval-in ns (ask "&kind == o.kind") '(ask old))))
    (is (= [[0 7] [1 8]] (eval-in ns (kinds 8) '[(ask old) (ask (make))])))))

(deftest a-function-pointer-stays-equal-and-comes-to-lead-to-optimised-code
  (let [ns (fresh-ns)
        probe '(defnz probe [:ret [:array 3 :usize]]
                 "const wide = step(.{ 1, 2, 3, 4 }); return .{ @intFromBool(step == &running), wide[3], wide[0] };")]
    (eval-in ns
             '(defz machine "noinline fn here() usize { return @returnAddress(); }
                             fn idle(xs: [4]usize) [4]usize { return xs; }
                             fn running(xs: [4]usize) [4]usize { return .{ here(), 0, 0, xs[3] + 1 }; }
                             var step: *const fn ([4]usize) [4]usize = idle;")
             '(defnz start! [:ret :usize] "step = running; return step(@splat(0))[0];"))
    (let [quick-code (eval-in ns '(start!))]
      (is (= [1 5] (pop (eval-in ns probe '(probe)))))
      (zig/await-optimized)
      (let [[equal sum code] (eval-in ns '(probe))]
        (is (= [1 5] [equal sum]))
        (is (not= quick-code code))))))

(deftest what-one-function-frees-another-can-allocate
  (is (true? (support/evaluate '(defnz take! [:ret :usize] "return @intFromPtr(std.heap.smp_allocator.create(u64) catch unreachable);")
                               '(defnz give! [p :usize :ret :void] "std.heap.smp_allocator.destroy(@as(*u64, @ptrFromInt(p)));")
                               '(let [p (take!)] (give! p) (= p (take!)))))))

(deftest a-variable-may-have-more-bits-than-an-int-counts
  (is (= 7 (support/evaluate '(defz state "var big: [1 << 28]u8 = undefined;")
                             '(defnz put! [i :usize :ret :void] "big[i] = 7;")
                             '(put! 1000)
                             '(defnz at [i :usize :ret :u8] "return big[i];")
                             '(at 1000)))))

(deftest calls-in-flight-lose-no-update
  (let [ns (fresh-ns)
        add (fn [edit] (list 'defnz 'add! [:ret :void] (str "_ = @atomicRmw(i64, &n, .Add, 1, .monotonic); // " edit)))
        v (eval-in ns '(defz state "var n: i64 = 0;") (add 0))
        done (promise)
        calls (future (loop [n 0] (if (realized? done) n (do (v) (Thread/yield) (recur (inc n))))))]
    (run! #(eval-in ns (add %)) [1 2])
    (deliver done true)
    (is (= @calls (eval-in ns '(defnz total [:ret :i64] "return n;") '(total))))))

(deftest state-from-outside-the-mode-starts-again-once
  (let [ns (fresh-ns)
        hit (fn [by] (eval-in ns (list 'defnz 'hit! [:ret :void] (str "n += " by ";")) '(hit!) '(current)))]
    (System/setProperty "clj-zig.interactive" "false")
    (eval-in ns '(defz hits "var n: i64 = 0;") '(defnz current [:ret :i64] "return n;"))
    (hit 1)
    (System/setProperty "clj-zig.interactive" "true")
    (is (= [10 110 ["n"]] [(hit 10) (hit 100) (restarted)]))))

(deftest a-reset-starts-one-namespace-again
  (doseq [mode ["true" "false"]]
    (System/setProperty "clj-zig.interactive" mode)
    (let [program '[(defz state "var n: i64 = 5; threadlocal var m: i64 = 0;")
                    (defnz current [:ret :i64] "return n + m;")
                    (defnz hit! [:ret :void] "n += 1; m += 100;")
                    (hit!)]
          [one other] (repeatedly 2 #(doto (fresh-ns) (as-> ns (apply eval-in ns program))))
          current @(ns-resolve one 'current)]
      (dotimes [_ 2]
        (zig/reset-state! (ns-name one))
        (is (= [5 106 106] [(current) (eval-in one '(hit!) '(current)) (eval-in other '(current))]) mode))
      (zig/await-optimized)
      (is (= [106 []] [(current) (notices)]))))
  (is (= :clj-zig/unknown-namespace (support/code (zig/reset-state! 'no.such)))))
