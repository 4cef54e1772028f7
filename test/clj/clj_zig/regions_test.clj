(ns clj-zig.regions-test
  "Who frees what, for imported functions."
  (:require
   [clj-zig :as zig]
   [clj-zig.core :refer [defnz defz importz zig-deps]]
   [clj-zig.support :as support :refer [code]]
   [clojure.test :refer [deftest is testing]])
  (:import
   (java.lang AutoCloseable)))

(zig-deps {:zig/track-allocations true})
(importz "test/resources/importz/keepers.zig")

(defn- close [^AutoCloseable handle] (.close handle))

(defn- overwrite-call-memory [] (scribble (apply str (repeat 4000 "x"))))

(defmacro ^:private balanced [& body] `(support/balanced (fn [] ~@body)))

(deftest a-handle-may-keep-a-mutable-buffer
  (balanced
    (with-open [^AutoCloseable pad (pad-empty)]
      (pad-look pad (byte-array 8))
      (pad-write pad "ab")
      (overwrite-call-memory)
      (is (= "abcd" (pad-write pad "cd")))
      (is (= "abcd" (String. (doto (byte-array 4) (->> (pad-copy-to pad))))))
      (testing "and shares one that is kept, until it lets go of it"
        (let [shared (zig/keep (byte-array 2))]
          (pad-look pad shared)
          (pad-write pad "e")
          (is (= [101 0] (vec (zig/read shared 2))))
          (close shared)
          (is (= "ef" (pad-write pad "f"))))))))

(deftest a-result-is-freed-only-if-nothing-else-holds-it
  (balanced
    (with-open [^AutoCloseable pad (pad-empty)]
      (is (= ["pad 1" "0 used" "pad 1"] [(pad-dupe-owned pad 1) (pad-view pad) (pad-last-label pad)]))
      (let [before (zig/live-allocations)]
        (dotimes [n 10] (pad-view pad) (pad-dupe-owned pad n))
        (is (= before (zig/live-allocations)))))))

(deftest an-argument-may-be-freed-or-hidden-in-a-number
  (balanced
    (with-open [^AutoCloseable taken (taken-from "mine")
                ^AutoCloseable cast (cast-from "a")]
      (overwrite-call-memory)
      (is (= ["mine" 97] [(taken-text taken) (cast-first cast)]))
      (cast-set cast "b")
      (overwrite-call-memory)
      (is (= 98 (cast-first cast))))
    (is (= 4 (consume "gone")))))

(deftest a-result-may-point-into-data-that-it-was-given
  (balanced
    (with-open [^AutoCloseable source (counter-source (object-array [{:n 7}]))
                ^AutoCloseable document (document-load "a" (byte-array 8))]
      (overwrite-call-memory)
      (is (= [8 9 "<a>"] [(source-next source) (source-next source) (document-contents document)])))))

(deftest a-variable-of-another-file-may-keep-anything
  (enrol "copied" true)
  (enrol "as it is" false)
  (overwrite-call-memory)
  (is (= ["copied" "as it is"] (map enrolled [0 1]))))

(deftest a-handle-keeps-only-the-arguments-that-it-points-to
  (balanced
    (with-open [^AutoCloseable table (table-init)]
      (dotimes [n 20] (table-put table (str "key " n) n))
      (let [before (zig/live-allocations)]
        (dotimes [n 20] (table-get table (str "absent " n)) (table-put table (str "key " n) (inc n)))
        (is (= before (zig/live-allocations))))
      (is (= (range 1 21) (map #(table-get table (str "key " %)) (range 20)))))))

(deftest a-handle-with-a-deinit-keeps-alive-what-it-points-into
  (balanced
    (let [before (zone-closed-so-far)
          zone (zone-init "utc")
          clock (zone-clock zone)]
      (with-open [^AutoCloseable copy (zone-clone zone)]
        (close zone)
        (is (= ["utc" before] [(clock-name clock) (zone-closed-so-far)]))
        (is (= :clj-zig/handle-closed (code (zone-clock zone))))
        (close clock)
        (is (= (inc before) (zone-closed-so-far)))
        (is (= "utc" (with-open [^AutoCloseable clock (zone-clock copy)] (clock-name clock))))))))

(deftest so-does-one-that-is-given-the-pointer-later
  (balanced
    (let [before (zone-closed-so-far)]
      (with-open [^AutoCloseable pad (pad-empty)]
        (let [zones (mapv zone-init ["first" "second"])]
          (run! #(pad-set-zone pad %) zones)
          (run! close zones))
        (is (= ["second" (inc before)] [(pad-zone-name pad) (zone-closed-so-far)])))
      (is (= (+ 2 before) (zone-closed-so-far))))))

(deftest an-iterator-is-refused-once-its-memory-is-gone
  (balanced
    (let [numbers (doto (numbers-empty) (numbers-add 5))
          [outgrown outlived] [(numbers-cursor numbers) (delay (numbers-cursor numbers))]]
      (dotimes [n 100] (numbers-add numbers n))
      (is (= :clj-zig/stale-handle (code (cursor-next outgrown))))
      (is (= 5 (cursor-next @outlived)))
      (close numbers)
      (is (= :clj-zig/handle-closed (code (cursor-next @outlived)))))))

(deftest a-call-that-ends-a-value-closes-its-handle
  (balanced
    (let [before (zone-closed-so-far)]
      (with-open [^AutoCloseable zone (zone-init "utc")]
        (zone-finish zone)
        (is (= :clj-zig/handle-closed (code (zone-clock zone)))))
      (is (= (inc before) (zone-closed-so-far))))))

(defnz grow! [numbers [:handle Numbers] gpa :allocator :ret [:error-union anyerror :void]]
  "try numbers.list.appendNTimes(gpa, 0, 1000);")

(defnz drain! [numbers [:handle Numbers] gpa :allocator :ret [:error-union anyerror [:owned [:slice :u32]]]]
  "return numbers.list.toOwnedSlice(gpa);")

(deftest a-defnz-may-use-c-allocator-on-an-imported-handle
  (balanced
    (with-open [^AutoCloseable numbers (numbers-empty)]
      (numbers-add numbers 1)
      (is (= [1] (drain! numbers)))
      (numbers-add numbers 2)
      (grow! numbers)
      (dotimes [n 600] (numbers-add numbers n))
      (is (= 2 (first (drain! numbers)))))))

(defz shelf
  "const Shelf = struct {
       title: []u8,
       books: [][]u8,
       fn deinit(self: *Shelf) void {
           std.heap.c_allocator.free(self.title);
           std.heap.c_allocator.free(self.books[0]);
           std.heap.c_allocator.free(self.books);
       }
   };")

(defnz new-shelf [gpa :allocator :ret [:error-union anyerror [:owned [:handle Shelf]]]]
  "const shelf = try gpa.create(Shelf);
   shelf.* = .{ .title = try gpa.dupe(u8, \"the title\"), .books = try gpa.dupe([]u8, &.{try gpa.dupe(u8, \"a book\")}) };
   return shelf;")

(defnz shelf-text [shelf [:handle Shelf] which :u8 :ret [:error-union anyerror :string]]
  "return switch (which) { 0 => shelf.title, 1 => shelf.title[4..], 2 => shelf.books[0], else => std.heap.c_allocator.dupe(u8, \"new\") };")

(deftest a-defnz-does-not-free-a-buffer-that-its-handle-holds
  (balanced
    (with-open [^AutoCloseable shelf (new-shelf)]
      (dotimes [_ 2]
        (is (= ["the title" "title" "a book" "new"] (map #(shelf-text shelf %) (range 4))))))))

(def ^:private untracked
  (delay (doto (support/fresh-ns)
           (support/eval-in '(importz {:zig/file "test/resources/importz/keepers.zig" :only ["Numbers.empty" "Numbers.add" "Table"]
                                       :clj-zig/synchronized true})))))

(deftest calls-on-a-handle-take-turns-if-asked
  (is (= (range 1 20001)
         (support/eval-in @untracked
                          '(with-open [numbers (numbers-empty)]
                             (sort (mapcat deref (mapv (fn [_] (future (mapv #(numbers-add numbers %) (range 5000)))) (range 4)))))))))

(defn- resident-megabytes []
  (quot (parse-long (second (re-find #"VmRSS:\s*(\d+)" (slurp (java.io.FileReader. "/proc/self/status"))))) 1024))

(deftest ^:linux a-handle-that-is-called-often-does-not-grow
  (let [[init put lookup] (map #(ns-resolve @untracked %) '[table-init table-put table-get])
        long-key (byte-array 50000)]
    (with-open [^AutoCloseable table (init)]
      (dotimes [n 1000] (put table (str n) n))
      (let [before (resident-megabytes)]
        (dotimes [_ 20000] (lookup table long-key))
        (is (< (- (resident-megabytes) before) 300) "of the 1,000 MB that were copied"))
      (is (= (range 1000) (map #(lookup table (str %)) (range 1000)))))))
