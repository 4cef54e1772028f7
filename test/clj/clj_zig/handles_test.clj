(ns clj-zig.handles-test
  (:require
   [clj-zig :as zig]
   [clj-zig.core :refer [defnz deftypez defunionz defz zig-deps]]
   [clj-zig.support :as support :refer [code eval-in]]
   [clojure.test :refer [deftest is use-fixtures]])
  (:import
   (java.lang AutoCloseable)))

(use-fixtures :each support/balanced)
(zig-deps {:zig/track-allocations true})

(defz stack
  "const heap = std.heap.c_allocator;
   const Stack = struct {
       items: std.ArrayList(i64) = .empty,
       check: *const fn (i64) void = positive,
       label: []const u8 = \"a stack\",
       fn deinit(self: *Stack) void {
           const poisoned = self.items.items.len == 3;
           self.items.deinit(heap);
           if (poisoned) @panic(\"three\");
       }
       fn positive(x: i64) void { if (x < 0) @panic(\"negative\"); }
   };
   fn create() *Stack { const s = heap.create(Stack) catch unreachable; s.* = .{}; return s; }")

(defnz bare [:ret [:handle Stack]] "return create();")
(defnz owned [:ret [:error-union anyerror [:owned [:handle Stack]]]] "return create();")
(defnz destroy [s [:handle Stack] :ret :void] "s.deinit(); heap.destroy(s);")
(defnz push [s [:handle Stack] x :i64 :ret :usize]
  "s.check(x); s.items.append(heap, x) catch unreachable; return s.items.items.len;")
(defnz label [s [:handle Stack] :ret :string] "return s.label;")
(defnz sizes [all [:slice :const [:nilable [:handle Stack]]] f [:fn [] :void] :ret :usize]
  "f(); var n: usize = 0; for (all) |s| n += (s orelse continue).items.items.len; return n;")

(deftest a-bare-handle-is-freed-by-the-user
  (let [s (bare)]
    (is (= [1 2] [(push s 5) (push s 6)]))
    (is (= 'Stack (.type s)))
    (is (not (instance? AutoCloseable s)))
    (is (= :clj-zig/handle-type-mismatch (code (push nil 1)) (code (push 5 1))))
    (destroy s)))

(deftest an-owned-handle-is-closed-once
  (let [s (with-open [s (owned)] (push s 1) s)]
    (.close s)
    (is (= :clj-zig/handle-closed (code (push s 1)) (code (sizes [s] #()))))))

(deftest a-handle-prints-its-type-its-identity-and-whether-it-is-closed
  (let [[a b] [(owned) (owned)]
        plain (bare)
        printed (mapv pr-str [a b plain])]
    (is (every? #(re-matches #"#clj-zig/handle\[Stack]@\p{XDigit}+" %) printed))
    (is (apply distinct? printed))
    (run! #(.close %) [a b])
    (destroy plain)
    (is (= (str (first printed) ":closed") (pr-str a) (str a)))))

(defnz same [s [:handle Stack] :ret [:owned [:handle Stack]]] "return s;")
(defnz static [paged :bool :ret [:owned [:handle Stack]]]
  "const store = struct { var one: Stack = .{}; };
   return if (paged) std.heap.page_allocator.create(Stack) catch unreachable else &store.one;")

(deftest a-value-has-one-owner-and-only-the-heap-is-freed
  (with-open [s (owned) again (same s)]
    (is (identical? s again)))
  (with-open [s (static false)]
    (is (= 1 (push s 1))))
  (is (= :clj-zig/foreign-allocation (code (static true)))))

(defnz despite [s [:handle Stack] f [:fn [] [:error-union anyerror :void]] :ret [:array 2 [:owned [:handle Stack]]]]
  "f() catch {}; return .{ s, create() };")
(defnz of-argument [xs [:slice :const :u64] :ret [:handle Stack]] "return @ptrCast(@constCast(xs.ptr));")

(deftest a-result-that-is-not-delivered-has-its-new-handles-closed
  (with-open [s (owned)]
    (is (thrown? ArithmeticException (despite s #(/ 1 0))))
    (is (= 1 (push s 1)))))

(deftest a-handle-cannot-point-into-an-argument
  (is (= :clj-zig/dangling-return (code (of-argument [1])))))

(deftest a-refused-call-does-not-hold-its-handle
  (with-open [s (owned)]
    (is (= :clj-zig/type-mismatch (code (push s "x")) (code (sizes [s] 5))))))

(deftest a-panic-in-deinit-is-an-exception
  (let [s (owned)]
    (dotimes [i 3] (push s i))
    (is (= :zig/panic (code (.close s))))))

(deftest code-and-literals-of-one-library-are-safe-in-another
  (with-open [s (owned)]
    (is (= "negative" (:zig/message (support/failure (push s -1)))))
    (is (= "a stack" (label s) (label s)))))

(deftest a-close-during-a-call-waits-for-it
  (let [s (owned)
        live #(:count (zig/live-allocations))
        _ (push s 1)
        before (live)
        during (atom nil)]
    (is (= 1 (sizes [s nil] #(do @(future (.close s)) (reset! during (live))))))
    (is (= [before (- before 2)] [@during (live)]))))

(defnz size [s [:handle Stack] :ret :usize] "return s.items.items.len;")

(deftest closing-races-calls-safely
  (dotimes [_ 300]
    (let [s (doto (owned) (push 1))
          callers (doall (repeatedly 3 #(future (code (while (= 1 (size s)))))))]
      (.close s)
      (is (every? #{:clj-zig/handle-closed} (map deref callers))))))

(deftest a-handle-of-an-earlier-layout-is-refused-and-can-be-closed
  (let [ns (support/fresh-ns)
        reader '(defnz value [c [:handle Cell] :ret :i64] "return c.value;")
        cell (eval-in ns
                      '(zig-deps {:zig/track-allocations true})
                      '(defz cell "const Cell = struct { value: i64 };")
                      '(defnz make [:ret [:owned [:handle Cell]]]
                         "const c = std.heap.c_allocator.create(Cell) catch unreachable; c.value = 7; return c;")
                      '(make))
        read-with #((eval-in ns (list 'defz 'cell %) reader) cell)]
    (is (= 7 (read-with "const Cell = struct { value: i64, fn unrelated() void {} };")))
    (is (= :clj-zig/stale-handle (code (read-with "const Cell = struct { first: i64, value: i64 };"))))
    (.close cell)))

(deftest a-handle-is-refused-once-its-container-holds-another-type
  (doseq [[container add read] [["std.AutoHashMapUnmanaged(u8, Value)" "put(gpa, 0, value)" "get(0).?"]
                                ["std.array_hash_map.Auto(u8, Value)" "put(gpa, 0, value)" "get(0).?"]
                                ["std.MultiArrayList(Value)" "append(gpa, value)" "get(0)"]]]
    (let [ns (support/fresh-ns)
          declaring #(list 'defz 'box (str "const Value = struct { " % " }; const Box = " container ";"))
          box (eval-in ns
                       (declaring "n: i64")
                       (list 'defnz 'make '[:ret [:error-union anyerror [:handle Box]]]
                             (str "const gpa = std.heap.c_allocator; const value: Value = .{ .n = 7 };
                                   const box = try gpa.create(Box); box.* = .empty; try box." add "; return box;"))
                       '(make))
          read-with #((eval-in ns (declaring %) (list 'defnz 'value '[box [:handle Box] :ret :f64]
                                                      (str "return std.math.lossyCast(f64, box." read ".n);")))
                      box)]
      (is (= 7.0 (read-with "n: i64, fn unrelated() void {}")) container)
      (is (= :clj-zig/stale-handle (code (read-with "n: f64"))) container))))

(deftest a-handle-type-can-come-from-another-namespace
  (with-open [s (owned)]
    (push s 4)
    (is (= 4 ((support/evaluate '(defnz top [s [:handle clj-zig.handles-test/Stack] :ret :i64] "return s.items.getLast();")) s)))))

(defnz itself [s [:handle Stack] f [:fn [[:handle Stack]] :void] :ret [:handle Stack]] "f(s); return s;")

(deftest a-bare-handle-to-an-owned-value-is-its-owner
  (let [seen (atom nil)]
    (with-open [s (owned)]
      (is (identical? s (itself s #(reset! seen %)))))
    (is (= :clj-zig/handle-closed (code (push @seen 1))))))

(defunionz Slot [empty :void full [:owned [:handle Stack]]])
(deftypez Bundle [one [:owned [:handle Stack]]
                  text :string
                  kept [:owned [:handle Stack]]
                  slots [:slice :const Slot]
                  pair [:array 2 [:nilable [:owned [:handle Stack]]]]])

(defnz spoilt-bundle [kept [:handle Stack] dangling :bool :ret Bundle]
  "var local: [1]u8 = .{1};
   std.mem.doNotOptimizeAway(&local);
   var text: []const u8 = if (dangling) &local else \"a\";
   if (!dangling) text.len = 1 << 40;
   const slots = heap.dupe(Slot, &.{ .empty, .{ .full = create() } }) catch unreachable;
   return .{ .one = create(), .text = text, .kept = kept, .slots = slots, .pair = .{ null, create() } };")

(deftest a-refused-result-closes-its-new-handles-and-no-other
  (with-open [s (owned)]
    (is (= [:clj-zig/corrupt-native-length :clj-zig/dangling-return]
           [(code (spoilt-bundle s false)) (code (spoilt-bundle s true))]))
    (is (= 1 (push s 1)))))

(defnz erased [s [:handle Stack] :ret [:handle anyopaque]] "return s;")
(defnz generator [:ret [:owned [:handle std.Random.DefaultPrng]]]
  "const g = heap.create(std.Random.DefaultPrng) catch unreachable; g.* = .init(1); return g;")

(deftest a-handles-type-may-be-a-primitive-or-a-path
  (with-open [s (owned) g (generator)]
    (is (= '[anyopaque std.Random.DefaultPrng] [(.type (erased s)) (.type g)]))))
