(ns clj-zig.streams-test
  (:require
   [clj-zig :as zig]
   [clj-zig.core :refer [defnz deftypez defz zig-deps]]
   [clj-zig.support :as support :refer [code]]
   [clojure.test :refer [deftest is testing use-fixtures]]))

(use-fixtures :each support/balanced)
(zig-deps {:zig/track-allocations true})

(deftypez Count [at :i64 end :i64] {:clj-zig/iter {:next "countNext" :deinit "countDeinit"}})
(defz counting
  "const heap = std.heap.c_allocator;
   fn count(end: i64) *Count { const c = heap.create(Count) catch unreachable; c.* = .{ .at = 0, .end = end }; return c; }
   fn countNext(c: *Count) ?i64 {
       if (c.end == -1 and c.at == 3) @panic(\"in next\");
       if (c.at == c.end) return null;
       c.at += 1;
       return c.at - 1;
   }
   fn countDeinit(c: *Count) void { const end = c.end; heap.destroy(c); if (end == -2) @panic(\"in deinit\"); }")

(defnz one-by-one [end :i64 :ret [:stream :i64 of Count]] "return count(end);")
(defnz in-batches {:clj-zig/read-ahead 64} [end :i64 :ret [:stream :i64 of Count]] "return count(end);")

(deftest a-stream-is-reduced-once-and-then-disposed-of
  (doseq [counted [one-by-one in-batches]]
    (doseq [n [0 1 63 64 65 128 1000]]
      (is (= (range n) (vec (counted n)))))
    (is (= [0 1] (into [] (take 2) (counted -3))))
    (is (thrown? ArithmeticException (reduce #(/ %1 %2) 1 (counted 5))))
    (let [stream (counted 3)]
      (is (= 3 (reduce + 0 stream)))
      (is (= :clj-zig/stream-consumed (code (reduce + 0 stream)))))))

(deftest a-stream-is-reduced-with-no-initial-value
  (doseq [counted [one-by-one in-batches]]
    (is (= [[] 0 -6] [(reduce conj (counted 0)) (reduce / (counted 1)) (reduce - (counted 4))]))
    (is (= 3 (reduce #(if (= 3 %2) (reduced %2) %1) (counted -3))))))

(deftest a-stream-is-a-lazy-seq-once
  (doseq [counted [one-by-one in-batches]]
    (doseq [n [0 1 63 64 65 128 1000]]
      (is (= (seq (range n)) (seq (counted n)))))
    (is (= [1 2 3] (map inc (counted 3))))
    (with-open [endless (counted -3)]
      (is (= 0 (first endless)))
      (is (= 200 (nth endless 200)))
      (is (= :clj-zig/stream-consumed (code (first endless)) (code (vec endless)))))
    (testing "which a close does not cut short unnoticed"
      (let [elements (with-open [endless (counted -3)] (seq endless))]
        (is (= :clj-zig/stream-consumed (code (count elements))))))
    (testing "whose panic comes after the elements before it"
      (let [elements (seq (counted -1))]
        (is (= [0 1 2] (take 3 elements)))
        (is (= :zig/panic (code (count elements)) (code (count elements))))))))

(deftest printing-a-stream-does-not-use-it-up
  (let [stream (one-by-one 2)
        printed (pr-str stream)]
    (is (re-matches #"#clj-zig/stream\[clj-zig.streams-test/one-by-one]@\p{XDigit}+" printed))
    (is (= [0 1] (vec stream)))
    (is (= (str printed ":closed") (pr-str stream)))))

(defnz total [xs [:slice :const :i64] :ret :i64] "var sum: i64 = 0; for (xs) |x| sum += x; return sum;")

(deftest a-stream-serves-functions-that-look-at-it-twice
  (doseq [counted [one-by-one in-batches]
          n [0 1 2 64 65 1000]
          f [last sort count butlast total #(sort-by - %) #(every? int? %) #(let [[a b c] %] [a b c (count %)])
             #(when (seq %) (reduce + %)) #(sequence (map inc) %) #(vec (java.util.ArrayList. ^java.util.Collection %))]]
    (is (= (f (range n)) (f (counted n))))))

(deftest a-stream-can-be-closed
  (doseq [counted [one-by-one in-batches]]
    (let [stream (with-open [stream (counted 3)] stream)]
      (is (= :clj-zig/stream-consumed (code (vec stream)))))
    (testing "from inside its reduction"
      (let [stream (counted -3)]
        (is (= [0] (reduce #(do (.close stream) (conj %1 %2)) [] stream)))))))

(deftest a-panic-comes-after-the-elements-before-it
  (doseq [counted [one-by-one in-batches]
          :let [seen (atom [])]]
    (is (= "in next" (:zig/message (support/failure (reduce #(swap! seen conj %2) nil (counted -1))))))
    (is (= [0 1 2] @seen))
    (is (= "in deinit" (:zig/message (support/failure (into [] (take 1) (counted -2))))))))

(deftest an-unfinished-stream-is-disposed-of-when-it-is-collected
  (let [before (zig/live-allocations)]
    (run! one-by-one (range 10))
    (run! #(first (in-batches %)) [100 -3])
    (is (some #{before} (repeatedly 600 #(do (System/gc) (Thread/sleep 50) (zig/live-allocations)))))))

(deftypez Words [rest :string] {:clj-zig/iter {:next "wordsNext" :deinit "wordsDeinit"}})
(defz words-iterator
  "fn wordsNext(w: *Words) ?[]u8 {
       if (w.rest.len == 0) return null;
       const end = std.mem.indexOfScalar(u8, w.rest, ' ') orelse w.rest.len;
       defer w.rest = w.rest[@min(end + 1, w.rest.len)..];
       return heap.dupe(u8, w.rest[0..end]) catch unreachable;
   }
   fn wordsDeinit(w: *Words) void { heap.destroy(w); }")

(defnz words [text :string :ret [:error-union anyerror [:stream :string of Words]]]
  "if (text.len == 0) return error.Empty; const w = try heap.create(Words); w.rest = text; return w;")

(deftest a-stream-keeps-its-arguments-and-frees-its-elements
  (let [streams (mapv words ["a b c" "dd ee"])]
    (is (= [["a" "b" "c"] ["dd" "ee"]] (map vec streams))))
  (is (= ["a" "b" "c"] (seq (words "a b c"))))
  (is (= :Empty (words ""))))

(deftypez Views [rest :string] {:clj-zig/iter {:next "viewsNext" :deinit "viewsDeinit"}})
(defz views-iterator
  "fn viewsNext(v: *Views) ?[]const u8 { if (v.rest.len == 0) return null; defer v.rest = v.rest[1..]; return v.rest; }
   fn viewsDeinit(v: *Views) void { heap.destroy(v); }")

(defnz suffixes [text :string :ret [:stream :string of Views]]
  "const v = heap.create(Views) catch unreachable; v.rest = text; return v;")

(deftest an-element-that-is-part-of-an-argument-is-not-freed
  (is (= ["abc" "bc" "c"] (vec (suffixes "abc")))))
