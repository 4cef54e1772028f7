(ns clj-zig.segment-results-test
  (:require
   [clj-zig :as zig]
   [clj-zig.core :refer [defnz deftypez zig-deps]]
   [clj-zig.support :as support :refer [code]]
   [clojure.test :refer [are deftest is use-fixtures]])
  (:import
   (java.lang.foreign Arena MemorySegment ValueLayout)))

(use-fixtures :each support/balanced)
(zig-deps {:zig/track-allocations true})

(defn- ints-of [^MemorySegment segment]
  (vec (.toArray segment ValueLayout/JAVA_INT)))

(deftypez Made [values [:segment [:slice :i32]] front [:segment [:slice :i32]] address :usize label :string])

(defnz make [arena :caller-arena on-heap :bool n :usize :ret [:error-union anyerror Made]]
  "const gpa = if (on_heap) std.heap.c_allocator else arena;
   for (0..3) |i| _ = try arena.alloc(u8, 100_000 * i);
   const xs = try gpa.alloc(i32, n);
   for (xs, 0..) |*x, i| x.* = @intCast(i);
   _ = try arena.alloc(u8, 10_000_000);
   return .{ .values = xs, .front = xs[0..2], .address = @intFromPtr(xs.ptr), .label = try gpa.dupe(u8, \"made\") };")

(deftest a-segment-is-what-zig-allocated-until-its-arena-is-closed
  (doseq [on-heap [true false]]
    (let [arena (Arena/ofShared)
          {:keys [^MemorySegment values ^MemorySegment front address label]} (make arena on-heap 50000)]
      (is (= [address address "made"] [(.address values) (.address front) label]))
      (make arena on-heap 60000)
      (is (= [(range 50000) [0 1]] (map ints-of [values front])))
      @(future (.close arena))
      (is (thrown? IllegalStateException (ints-of values))))))

(deftest an-automatic-arena-frees-it-too
  (let [before (zig/live-allocations)
        kept (atom (make (Arena/ofAuto) true 1000))]
    (is (= (+ 4000 (:bytes before)) (:bytes (zig/live-allocations))))
    (reset! kept nil)
    (is (some #{before} (repeatedly 500 #(do (System/gc) (Thread/sleep 10) (zig/live-allocations)))))))

(defnz others [arena :caller-arena xs [:slice :const :i32]
               :ret [:error-union anyerror [:tuple [:segment [:slice :i32]] [:segment [:slice :i32]] [:segment [:slice :i24]]
                                            [:owned [:slice [:nilable [:segment [:slice :i32]]]]]]]]
  "return .{ xs[1..], &.{ 7, 8 }, try arena.dupe(i24, &.{-2}), &.{ null, &.{} } };")

(deftest any-other-memory-is-copied
  (with-open [arena (Arena/ofConfined)]
    (doseq [xs [(int-array [1 2 3]) (.allocateFrom arena ValueLayout/JAVA_INT (int-array [1 2 3]))]
            :let [[part literal small [absent empty]] (others arena xs)]]
      (others arena [4 5 6])
      (is (= [[2 3] [7 8] [-2] [] nil] (conj (mapv ints-of [part literal small empty]) absent))))))

(deftypez Labelled [values [:segment [:slice :i32]] label [:borrowed :string]])

(defnz spoil [arena :caller-arena how :u8 :ret [:error-union anyerror Labelled]]
  "var result: Labelled = .{ .values = try (if (how == 2) std.heap.c_allocator else arena).alloc(i32, 100_000), .label = \"a\" };
   if (how == 0) return error.Refused;
   if (how == 1) @panic(\"no\");
   result.label.len = 1 << 40;
   return result;")

(deftest a-call-that-fails-leaves-nothing-in-the-arena
  (is (= :Refused (spoil (Arena/global) 0)))
  (is (= :zig/panic (code (spoil (Arena/global) 1))))
  (is (= :clj-zig/corrupt-native-length (code (spoil (Arena/global) 2)))))

(deftest an-arena-that-cannot-be-used-is-refused-before-the-call
  (with-open [confined (Arena/ofConfined)]
    (are [expected arena] (= expected @(future (code (spoil arena 1))))
      :clj-zig/nil-argument nil
      :clj-zig/type-mismatch 1
      :clj-zig/bad-segment confined
      :clj-zig/bad-segment (doto (Arena/ofShared) .close))))

(deftest a-segment-needs-plain-elements-and-one-arena
  (are [signature] (= :clj-zig/unsupported-segment (code (support/evaluate (list 'defnz 'f 'signature "unreachable;"))))
    [:ret [:segment [:slice :u8]]]
    [a :caller-arena :ret :u8]
    [a :caller-arena b :caller-arena :ret [:segment [:slice :u8]]]
    [a :caller-arena :ret [:segment :u8]]
    [a :caller-arena :ret [:segment [:slice :string]]]))
