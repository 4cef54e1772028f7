(ns clj-zig.c-types-test
  "The types that C uses: its integers and strings, out-parameters, and what a library frees itself."
  (:require
   [clj-zig.core :refer [defenumz defnz defrecordz deftypez defz zig-deps]]
   [clj-zig.support :as support :refer [code failure]]
   [clojure.spec.alpha :as s]
   [clojure.test :refer [are deftest is testing use-fixtures]]))

(zig-deps {:zig/track-allocations true})

(use-fixtures :each support/balanced)

;;; Integers

(deftypez Stat [mode :c-ushort size :c-long flags :c-int])

(defnz c-limits [:ret [:tuple :c-char :c-char :c-short :c-uint :c-long :c-ulong :c-longlong :u8]]
  "const min = std.math.minInt; const max = std.math.maxInt;
   return .{ min(c_char), max(c_char), min(c_short), max(c_uint), min(c_long), max(c_ulong), min(c_longlong), @bitSizeOf(c_long) };")

(defnz grow [stat Stat by :c-long sizes [:slice :c-long] :ret Stat]
  "for (sizes) |*size| size.* += by; return .{ .mode = stat.mode, .size = stat.size + by, .flags = stat.flags };")

(deftest c-integers-have-the-ranges-of-the-target
  (let [[char-min char-max short-min uint-max long-min ulong-max long-long-min bits] (c-limits)
        span (.pow BigInteger/TWO bits)
        sizes (long-array [1 -2])]
    (is (#{[-128 127] [0 255]} [char-min char-max]))
    (is (= [-32768 4294967295 (/ span -2) (dec span) Long/MIN_VALUE] [short-min uint-max long-min ulong-max long-long-min]))
    (is (= {:mode 65535 :size -7 :flags -1} (grow {:mode 65535 :size 3 :flags -1} -10 sizes)))
    (is (= [-9 -12] (vec sizes)))
    (is (= {:error/code :clj-zig/out-of-range :expected :c-long}
           (select-keys (failure (grow {:mode 0 :size 0 :flags 0} (/ span 2) sizes)) [:error/code :expected])))))

(defenumz Suit [clubs 0 spades 3] {:backing :u2})

(defnz shift [points [:slice :u21] by :i5 suit Suit big :u200 :ret [:tuple :i5 Suit :u200 [:primitive-array [:slice :u21]]]]
  "for (points) |*p| p.* = @intCast(@as(i32, p.*) + by); return .{ by, suit, big + 1, points };")

(deftest an-integer-may-have-any-width
  (let [points (int-array [16 0x1fffff])
        big (.pow BigInteger/TWO 199)
        [by suit bigger returned] (shift points -16 :spades big)]
    (is (= [-16 :spades (inc big)] [by suit bigger]))
    (is (= [0 0x1fffef] (vec points) (vec returned))))
  (are [arguments] (= :clj-zig/out-of-range (code (apply shift arguments)))
    [(int-array 0) 16 :clubs 0]
    [(int-array 0) 0 :clubs -1]
    [(int-array 0) 0 :clubs (.pow BigInteger/TWO 200)]
    [(int-array [-1]) 0 :clubs 0])
  (is (= [1] (:path (failure (shift (int-array [0 0x200000]) 0 :clubs 0))))))

;;; Strings

(deftypez Pair [name :c-string value [:nilable [:owned :c-string]]])

(defnz copy-pair [pair Pair :ret [:error-union anyerror Pair]]
  "const value = pair.value orelse return pair;
   return .{ .name = pair.name, .value = try std.heap.c_allocator.dupeSentinel(u8, std.mem.span(value), 0) };")

(defnz variable [name :c-string :ret [:nilable :c-string]]
  "return std.c.getenv(name);")

(deftest a-c-string-is-borrowed-unless-it-is-marked
  (is (= [(System/getenv "PATH") (System/getenv "PATH") nil] (map variable ["PATH" (.getBytes "PATH") "NO SUCH"])))
  (doseq [pair [{:name "é😀" :value "v"} {:name "" :value ""} {:name "n" :value nil}]]
    (is (= pair (copy-pair pair)))))

(deftest a-nul-inside-a-c-string-is-refused
  (is (= {:error/code :clj-zig/embedded-nul :param 'name :index 1}
         (select-keys (failure (variable "a\u0000b")) [:error/code :param :index])))
  (is (= [:value] (:path (failure (copy-pair {:name "" :value "\u0000"})))))
  (is (= :clj-zig/string-argument (code (variable nil)))))

;;; Out-parameters

(defrecordz Range [low :i32 high :i32])

(defnz divide {:clj-zig/spec true}
  [a :i32 remainder [:out :i32] b :i32 text [:out :string] :ret [:error-union anyerror :i32]]
  "remainder.* = try std.math.rem(i32, a, b);
   if (a > 0) text.* = try std.fmt.allocPrint(std.heap.c_allocator, \"{d}/{d}\", .{ a, b });
   return @divTrunc(a, b);")

(defnz bounds [xs [:slice :const :i32] range [:out Range] name [:out :c-string] :ret :void]
  "_ = name; range.* = .{ .low = std.mem.min(i32, xs), .high = std.mem.max(i32, xs) };")

(deftest out-parameters-follow-the-result
  (is (= '([a b]) (:arglists (meta #'divide))))
  (is (= [3 1 "7/2"] (divide 7 2)))
  (is (= [0 0 ""] (divide 0 2)) "one that is left alone is zero")
  (is (= :DivisionByZero (divide 7 0)))
  (is (= [(->Range 1 9) nil] (bounds [4 9 1])))
  (is (= [true false] (map #(s/valid? ::divide-args %) [[1 2] [1 2 3]])))
  (is (= [true false] (map #(s/valid? ::divide-ret %) [(divide 7 2) 3]))))

;;; What the library frees itself

(defz pool
  "const pool = struct {
       const Slot = opaque {};
       var live: i32 = 0;
       fn take(n: usize) [*]u8 { live += 1; const block = std.heap.page_allocator.alloc(u8, n + 1) catch unreachable; return block.ptr + 1; }
       fn give(block: ?*anyopaque) void { live -= 1; const start: [*]u8 = @ptrCast(block.?); start[0] = '!'; std.heap.page_allocator.free(@as([]u8, (start - 1)[0..2])); }
       fn close(slot: *Slot) c_int { give(slot); return 0; }
       fn refuse(slot: *Slot) !void { give(slot); return error.Busy; }
   };")

(defnz live [:ret :i32] "return pool.live;")

(defnz open-slots
  [stubborn [:out [:nilable [:owned [:handle pool.Slot] {:free "pool.refuse"}]]] both :bool
   :ret [:owned [:handle pool.Slot] {:free "pool.close"}]]
  "if (both) stubborn.* = @ptrCast(pool.take(1)); return @ptrCast(pool.take(1));")

(defnz same-slot [slot [:handle pool.Slot] :ret [:handle pool.Slot]] "return slot;")

(deftypez Page [title [:nilable [:owned :c-string {:free "pool.give"}]] body [:owned [:bytes [:slice :u8]] {:free "pool.give"}]])

(defnz pages [arena :arena n :usize :ret [:error-union anyerror [:owned [:slice Page]]]]
  "const all = try arena.alloc(Page, n);
   for (all, 0..) |*page, i| {
       page.* = .{ .title = null, .body = pool.take(1)[0..i % 2] };
       @memset(page.body, 7);
       if (i > 0) page.title = std.fmt.bufPrintSentinel(pool.take(8)[0..8], \"p{d}\", .{i}, 0) catch unreachable;
   }
   return all;")

(deftest a-handle-is-closed-by-the-function-that-it-names
  (let [[slot none] (open-slots false)]
    (with-open [^java.lang.AutoCloseable slot slot]
      (is (nil? none))
      (is (identical? slot (same-slot slot)))
      (is (= 1 (live))))
    (.close ^java.lang.AutoCloseable slot)
    (is (= [0 :clj-zig/handle-closed] [(live) (code (same-slot slot))])))
  (testing "which may differ within one result, and may fail"
    (let [[^java.lang.AutoCloseable slot ^java.lang.AutoCloseable stubborn] (open-slots true)]
      (.close slot)
      (is (= [:Busy 0] [(:zig/error (failure (.close stubborn))) (live)])))))

(defnz on-stack [:ret [:owned :c-string {:free "pool.give"}]]
  "var text = \"abc\".*; var pointer: [*:0]u8 = &text; std.mem.doNotOptimizeAway(&pointer); return pointer;")

(deftest a-buffer-is-freed-by-the-function-that-it-names
  (is (= [[nil []] ["p1" [7]]] (map (juxt :title (comp vec :body)) (pages 2))))
  (is (= [500 0] [(count (pages 500)) (live)]))
  (is (= [:clj-zig/dangling-return 0] [(code (on-stack)) (live)])))

(deftest ^:compiles a-type-brings-its-freeing-function-to-another-namespace
  (let [[home user] (repeatedly support/fresh-ns)
        note (symbol (str home) "Note")]
    (support/eval-in home
                     '(defz forget "fn forget(text: [*:0]u8) !void { if (text[0] == 'b') return error.Bad; }")
                     '(deftypez Note [text [:owned :c-string {:free "forget"}]]))
    (is (= [{:text "good"} :Bad]
           (support/eval-in user
                            (list 'defnz 'echo ['note note :ret note] "return note;")
                            '[(echo {:text "good"}) (:zig/error (clj-zig.support/failure (echo {:text "bad"})))])))))

;;; Function pointers

(defz libc
  "extern fn qsort(base: *anyopaque, count: usize, size: usize, order: ?*const fn (*const i32, *const i32) callconv(.c) c_int) void;")

(defnz sort-with! [xs [:slice :i32] order [:fn [[:ptr :const :i32] [:ptr :const :i32]] :c-int] :ret :void]
  "pool.live += 1; qsort(xs.ptr, xs.len, @sizeOf(i32), order); pool.live -= 1;")

(defz hooks
  "const Hooks = extern struct { name: ?*const fn (c_int) callconv(.c) [*:0]const u8 };
   fn twice(f: *const fn (c_int) c_int, n: c_int) c_int { return f(f(n)); }")

(defnz name-of [name [:nilable [:c-fn [:c-int] :c-string]] step [:fn [:c-int] :c-int] :ret [:nilable :c-string]]
  "const hooks: Hooks = .{ .name = name }; return (hooks.name orelse return null)(twice(step, 1));")

(deftest a-function-pointer-has-the-convention-that-is-wanted
  (is (= ["3" nil] [(name-of str inc) (name-of nil inc)])))

(deftest c-calls-a-clojure-function
  (let [xs (int-array [2 3 1])
        thrown (ex-info "no order" {:mine true})]
    (sort-with! xs #(compare %2 %1))
    (is (= [3 2 1] (vec xs)))
    (is (:mine (failure (sort-with! xs (fn [_ _] (throw thrown))))))
    (is (zero? (live)) "C runs to its end after an exception")))

;;; A file's own spellings

(deftest ^:compiles a-file-may-spell-the-types-as-c-or-zig-does
  (let [dir (support/write!
              (support/temp-dir)
              {"a.clj" "(defnz pick [a :c-string b [:nilable :c-string] rest [:out [:nilable :c-string]]
                                     order [:fn [[:ptr :const :u8]] :bool] :ret [:error-union anyerror [:nilable :c-string]]])
                        (defnz init {:zig/track-allocations true} [gpa :allocator n :usize :ret [:error-union anyerror [:owned [:handle Bag]]]])
                        (defnz size [bag [:handle Bag] :ret :usize])
                        [(pick \"abc\" nil odd?) (pick \"bcd\" \"x\" odd?) (with-open [bag (init 3)] (size bag))]"
               "a.zig" "const std = @import(\"std\");
                        fn pick(a: [:0]const u8, b: [*c]const u8, rest: [*c][*c]const u8, order: ?*const fn (?*const anyopaque) callconv(.c) bool) !?[:0]const u8 {
                            rest.* = b;
                            return if (order.?(a.ptr)) a[1..] else null;
                        }
                        const Bag = struct { items: []u8, fn deinit(bag: Bag, gpa: std.mem.Allocator) void { gpa.free(bag.items); } };
                        fn init(gpa: std.mem.Allocator, n: usize) !Bag { return .{ .items = try gpa.alloc(u8, n) }; }
                        fn size(bag: *const Bag) usize { return bag.items.len; }"})]
    (is (= [["bc" nil] [nil "x"] 3] (support/load! dir "a.clj")))))

(deftest what-c-could-not-do-is-refused
  (are [expected signature] (= expected (code (support/evaluate (list 'defnz 'f 'signature ""))))
    :clj-zig/unknown-scalar [a :u0 :ret :void]
    :clj-zig/unknown-scalar [a :u65536 :ret :void]
    :clj-zig/unknown-scalar [a :c_int :ret :void]
    :clj-zig/unsupported-carrier [a :c-longdouble :ret :void]
    :clj-zig/unsupported-out [:ret [:out :u8]]
    :clj-zig/unsupported-out [a [:out [:out :u8]] :ret :void]
    :clj-zig/unsupported-out [a [:out :void] :ret :void]
    :clj-zig/unsupported-return-kind [a [:out [:slice :u8]] :ret :void]
    :clj-zig/unsupported-ownership [a [:owned :c-string {:free "f"}] :ret :void]
    :clj-zig/unsupported-ownership [:ret [:owned :c-int {:free "f"}]]
    :clj-zig/unsupported-ownership [:ret [:owned [:slice [:owned :c-string]] {:free "f"}]]
    :clj-zig/malformed-compound [:ret [:owned :c-string {:close "f"}]]
    :clj-zig/malformed-compound [:ret [:tuple]]
    :clj-zig/unsupported-element [:ret [:vector 2 :string]]
    :clj-zig/unsupported-callback [f [:c-fn [:string] :void] :ret :void]
    :clj-zig/unsupported-callback [f [:c-fn [] :u21] :ret :void]
    :clj-zig/unsupported-callback [f [:c-fn [] [:error-union anyerror :u8]] :ret :void]))
