(ns clj-zig.ownership-test
  "Results that break the ownership rules. Each would crash a JVM that freed them blindly."
  (:require
   [clj-zig :as zig]
   [clj-zig.core :refer [defnz deftypez defz zig-deps]]
   [clj-zig.foreign :as foreign]
   [clj-zig.support :as support :refer [code evaluate failure]]
   [clj-zig.zigtest :refer [with-leak-check]]
   [clojure.test :refer [deftest is testing]]))

(def ^:private cases
  "Each case is a function that gives a Pair, with one fault."
  '[(deftypez Pair [a :string b :string])
    (defz cases
      "const heap = std.heap.c_allocator;
       extern fn strerror(c_int) [*:0]const u8;
       var global: [3]u8 = \"var\".*;
       threadlocal var per_thread: [3]u8 = \"tls\".*;
       noinline fn fresh() []u8 { return heap.dupe(u8, \"0123456789abcdefXY\") catch unreachable; }
       noinline fn onStack(seed: usize) []const u8 {
           var local: [64]u8 = @splat(@intCast(seed));
           var view: []const u8 = &local;
           std.mem.doNotOptimizeAway(&view);
           return view;
       }
       fn raw(address: usize, len: usize) []const u8 {
           var words = [2]usize{ address, len };
           return @as(*volatile []const u8, @ptrCast(&words)).*;
       }
       fn pair(case: u8, text: []const u8, arena: std.mem.Allocator) Pair {
           const own = fresh();
           return .{ .a = own, .b = switch (case) {
               0 => \"literal\",
               1 => &global,
               2 => std.mem.span(strerror(2))[0..2],
               3 => text,
               4 => text[1..],
               5 => arena.dupe(u8, text) catch unreachable,
               6 => own,
               7 => own[16..],
               8 => onStack(case),
               9 => raw(0, 5),
               10 => raw(@intFromPtr(own.ptr), 1 << 40),
               12 => &per_thread,
               else => raw(0xaaaaaaaaaaaaaaaa, 0xaaaaaaaaaaaaaaaa),
           } };
       }")])

(def ^:private contexts
  '[[[:owned Pair] "return pair(case, text, arena);" identity]
    [[:error-union anyerror [:nilable Pair]] "return pair(case, text, arena);" identity]
    [[:owned [:slice Pair]] "return heap.dupe(Pair, &.{pair(case, text, arena)}) catch unreachable;" first]
    [[:optional Pair] "const p = heap.create(Pair) catch unreachable; p.* = pair(case, text, arena); return p;" identity]])

(deftest each-rule-holds-in-every-free-context
  (doseq [[result body unwrap] contexts
          options [{:zig/track-allocations true} {:zig/optimize :ReleaseFast}]
          :let [f (apply evaluate (conj cases (list 'defnz 'f options ['case :u8 'text :string 'arena :arena :ret result] body)))
                b #(:b ((resolve unwrap) (f %1 %2)))
                large (apply str (repeat 100000 "x"))
                before (zig/live-allocations)]]
    (testing [result options]
      (dotimes [_ 20]
        (is (= ["literal" "var" "No" "text" "ext" "text" "0123456789abcdefXY" "XY"] (map #(b % "text") (range 8))))
        (is (= "tls" (b 12 "") @(future (b 12 ""))))
        (is (= [large large] [(b 3 large) (b 5 large)])))
      (is (= {:error/code :clj-zig/dangling-return :type 'Pair :field 'b}
             (select-keys (failure (b 8 "")) [:error/code :type :field])))
      (is (= (repeat 3 :clj-zig/corrupt-native-length) (map #(code (b % "")) [9 10 11])))
      (is (= before (zig/live-allocations))))))

(zig-deps {:zig/track-allocations true})
(defz heap "const heap = std.heap.c_allocator;")

(defnz repeated [n :usize :ret [:owned [:slice :string]]]
  "const all = heap.alloc([]const u8, n) catch unreachable;
   for (all, 0..) |*s, i| s.* = if (i < n / 2) heap.dupe(u8, \"x\") catch unreachable else all[n - 1 - i];
   return all;")

(deftest half-a-million-shared-buffers-are-each-freed-once
  (is (= {"x" 1000000} (frequencies (with-leak-check (repeated 1000000))))))

(deftypez Cell [value :i64])
(defnz local-cell [:ret [:handle Cell]]
  "var cell: Cell = .{ .value = 1 }; var p = &cell; std.mem.doNotOptimizeAway(&p); return p;")
(defnz local-strings [:ret [:borrowed [:slice :string]]]
  "var names = [_][]const u8{ \"a\", \"b\" }; var view: [][]const u8 = &names; std.mem.doNotOptimizeAway(&view); return view;")

(deftest borrowed-results-and-handles-cannot-dangle-either
  (is (= :clj-zig/dangling-return (code (local-cell)) (code (local-strings)))))

(deftypez Report [title :string body :string])
(defnz from-pages [:ret Report]
  "return .{ .title = heap.dupe(u8, \"t\") catch unreachable, .body = std.heap.page_allocator.dupe(u8, \"b\") catch unreachable };")

(deftest the-tracker-knows-a-buffer-of-another-allocator
  (let [{::support/keys [message] :as data} (with-leak-check (failure (from-pages)))]
    (is (= [:clj-zig/foreign-allocation 'body] ((juxt :error/code :field) data)))
    (is (re-find #"c_allocator" message))))

(defnz leak [n :usize :ret :usize] "return @intFromPtr((heap.alloc(u8, n) catch unreachable).ptr);")
(defnz mend [address :usize :ret :void] "std.c.free(@ptrFromInt(address));")

(deftest a-leak-moves-the-tracker-and-is-named
  (let [before (zig/live-allocations)
        address (atom nil)
        data (failure (with-leak-check (reset! address (leak 100))))]
    (is (= {:count 1 :bytes 100} (merge-with - (zig/live-allocations) before)))
    (is (= {`leak {:count 1 :bytes 100}} (:leaks data)))
    (is (re-find #"ownership-test/leak" (::support/message data)))
    (mend @address)
    (is (= before (zig/live-allocations)))))

(deftest a-tracked-library-counts-its-allocations
  (let [export #(foreign/downcall (foreign/library-lookup (zig/library #'leak)) (str (zig/symbol #'leak) %1) %2 [])]
    (foreign/call (export "__alloc_count_reset" :void))
    (run! mend [(leak 1) (leak 2)])
    (is (= 2 (foreign/call (export "__alloc_count_get" foreign/c-long))))))

(deftest a-property-tracks-a-whole-run-and-the-check-refuses-to-pass-without
  (let [program '[(require 'clj-zig.zigtest)
                  (defnz f [:ret :void] "std.mem.doNotOptimizeAway(std.c.malloc(8));")
                  (code (clj-zig.zigtest/with-leak-check (f)))]]
    (is (= :clj-zig/leak (apply support/in-jvm {:options ["-Dclj-zig.track-allocations=true"]} program)))
    (is (= :clj-zig/not-tracking (apply support/in-jvm {} program)))))
