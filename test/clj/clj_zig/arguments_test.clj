(ns clj-zig.arguments-test
  "Slices, arrays, pointers, optionals, strings and structs, on the way in."
  (:require
   [clj-zig.core :refer [defenumz defnz deftypez]]
   [clj-zig.support :refer [code evaluate failure message on-stack]]
   [clojure.string :as str]
   [clojure.test :refer [are deftest is]]))

(defnz total [xs [:slice :const :i32] :ret :i64] "var sum: i64 = 0; for (xs) |x| sum += x; return sum;")

(deftest a-const-slice-takes-its-array-or-any-sequential-collection
  (are [xs] (= 6 (total xs))
    (int-array [1 2 3]), [1 2 3], '(1 2 3), (range 4), (map inc (range 3)), (object-array [1 2 3])
    (vector-of :long 1 2 3), (java.util.ArrayList. [1 2 3]))
  (is (= 0 (total []) (total ())))
  (is (re-find #"must be an int\[\] or a sequential collection" (message (total "abc"))))
  (are [xs expected] (= expected (code (total xs)))
    (long-array 1) :clj-zig/type-mismatch
    "abc" :clj-zig/type-mismatch
    #{1} :clj-zig/type-mismatch
    nil :clj-zig/nil-collection-argument
    (range 1000000000000) :clj-zig/too-long
    [1 2.5] :clj-zig/type-mismatch
    [1 (Math/pow 2 40)] :clj-zig/out-of-range
    [1 4294967296] :clj-zig/out-of-range))

(defnz mutate [xs [:slice :f64] flags [:slice :bool] one [:ptr :i16] many [:manyptr :u8] maybe [:optional [:ptr :i64]]
               :ret [:error-union anyerror :void]]
  "for (xs) |*x| x.* *= 2;
   for (flags) |*flag| flag.* = !flag.*;
   one.* += 1;
   many[1] = 255;
   (maybe orelse return error.Absent).* = 9;")

(deftest mutable-arguments-are-copied-back-even-after-an-error
  (doseq [maybe [nil (long-array 1)]
          :let [arguments [(double-array [1 2]) (boolean-array [true false]) (short-array [4]) (byte-array 2) maybe]]]
    (is (= (when-not maybe :Absent) (apply mutate arguments)))
    (is (= [[2.0 4.0] [false true] [5] [0 -1] (if maybe [9] [])] (map vec arguments)))))

(deftest a-mutable-slice-refuses-what-cannot-take-the-changes
  (is (= {:error/code :clj-zig/type-mismatch :param 'xs :expected "double[]"}
         (select-keys (failure (mutate [1.0] nil nil nil nil)) [:error/code :param :expected]))))

(deftypez Point [x :i32 y :i32])
(defnz flip [points [:slice Point] wide [:ptr :u128] :ret :void]
  "std.mem.reverse(Point, points); wide.* <<= 64;")

(deftest plain-elements-are-copied-back-into-an-object-array
  (let [points (object-array [{:x 1 :y 2} {:x 3 :y 4}])
        wide (object-array [1])]
    (flip points wide)
    (is (= [{:x 3 :y 4} {:x 1 :y 2}] (vec points)))
    (is (= [18446744073709551616N] (vec wide)))))

(defnz defaults [a [:optional :i32] b [:optional Point] c [:nilable :bool] d [:nilable :string] e [:ptr :const Point] :ret [:array 5 :i64]]
  "return .{ if (a) |p| p.* else -1, if (b) |p| p.y else -1, if (c) |v| @intFromBool(v) else -1,
             if (d) |s| @intCast(s.len) else -1, e.x };")

(deftest optionals-are-pointers-and-nilables-are-values
  (is (= [-1 -1 -1 -1 1] (defaults nil nil nil nil {:x 1 :y 0})))
  (is (= [0 2 0 0 1] (defaults 0 {:x 1 :y 2} false "" {:x 1 :y 0}))))

(defnz find-even [xs [:slice :i64] :ret [:optional [:ptr :i64]]]
  "for (xs) |*x| if (@mod(x.*, 2) == 0) return x; return null;")

(deftest an-optional-pointer-result-is-its-value
  (is (= [4 nil] [(find-even (long-array [1 4])) (find-even (long-array [1]))])))

(defnz echo [s :string :ret :string] "return s;")

(deftest strings-are-utf-8-with-a-length
  (are [s] (= s (echo s))
    "" "plain" "nul\u0000inside" "😀 é 漢" (str/join (repeat 100000 "é")))
  (is (= "hi" (echo (.getBytes "hi"))))
  (is (= :clj-zig/string-argument (code (echo nil)) (code (echo :k)))))

(defenumz Kind [a 0 b 1])
(deftypez Item [type :string error Kind ok? :bool max-len [:nilable :u8] tags [:slice :const :string] pair [:array 2 Point]])
(defnz panic [items [:slice :const Item] :ret [:owned [:slice Item]]]
  "if (items[0].@\"ok?\" and items[0].max_len == null and items[0].@\"error\" == .b) return items; return &.{};")

(def ^:private item {:type "t" :error :b :ok? true :max-len nil :tags ["x" "y"] :pair [{:x 1 :y 2} {:x 3 :y 4}]})

(deftest any-name-works-for-a-field-or-a-function
  (is (= [item] (panic [item]) (panic [(dissoc item :max-len)]))))

(deftest an-error-names-the-function-the-argument-and-the-path
  (let [bad [item (assoc-in item [:pair 1 :y] "four")]]
    (is (= "The argument items of clj-zig.arguments-test/panic, at [1 :pair 1 :y], must be an integer (:i32), but is the String \"four\"."
           (message (panic bad))))
    (is (= [1 :pair 1 :y] (:path (failure (panic bad))))))
  (is (= {:error/code :clj-zig/missing-field :type 'Item :field 'tags}
         (select-keys (failure (panic [(dissoc item :tags)])) [:error/code :type :field])))
  (is (> 300 (count (message (total [(apply str (repeat 10000 "x"))]))))))

(deftypez Rgb [r :u8 g :u8 b :u8] {:packed true})
(deftypez Flags [on :bool colour Rgb kind Kind wide :i128 half :f16 last :bool] {:packed true})
(deftypez Sprite [id :u8 colour Rgb flags Flags])

(defnz stride [pixels [:slice :const Rgb] :ret [:array 2 :usize]] "return .{ @sizeOf(Rgb), pixels[2].b };")
(defnz toggle [sprite Sprite :ret Sprite]
  "var s = sprite; s.flags.last = !s.flags.last; s.flags.wide -= 1; s.flags.colour.g += s.colour.g; return s;")

(deftest packed-structs-have-zigs-own-layout
  (is (= [4 9] (stride [{:r 1 :g 2 :b 3} {:r 4 :g 5 :b 6} {:r 7 :g 8 :b 9}])))
  (is (= 4 (:size Rgb)))
  (let [colour {:r 255 :g 100 :b 1}
        flags {:on true :colour colour :kind :b :wide -5 :half 0.5 :last false}]
    (is (= {:id 1 :colour colour :flags (assoc flags :last true :wide -6 :colour (assoc colour :g 200))}
           (toggle {:id 1 :colour colour :flags flags})))))

(deftest many-fields-and-many-parameters
  (let [names (map #(symbol (str "p" %)) (range 40))
        pairs (vec (interleave names (cycle [:i32 :string])))
        values (take 40 (cycle [7 "s"]))]
    (is (= (zipmap (map keyword names) values)
           (into {} (evaluate (list 'defrecordz 'Wide pairs)
                              (list 'defnz 'f (conj pairs :ret 'Wide) (str "return .{" (str/join ", " (map #(str "." % " = " %) names)) "};"))
                              (cons 'f values)))))))

(defnz last-of {:zig/optimize :Debug} [xs [:array 2097152 :f64] :ret :f64]
  "var sum: f64 = 0; for (&xs) |x| sum += x; return sum;")

(deftest a-16-mb-array-is-passed-from-a-small-stack
  (is (= 2097152.0 (on-stack 512 #(last-of (double-array 2097152 1.0)))))
  (is (= :clj-zig/array-length (code (last-of (double-array 1))))))

(deftest an-eduction-is-run-once
  (let [counter (atom 0)
        counted (fn [n] (eduction (map (fn [_] (swap! counter inc))) (range n)))
        f (evaluate '(defnz f [a [:slice :const :i64] b [:array 1 [:slice :const :i64]] :ret [:array 2 [:slice :const :i64]]]
                       "return .{ a, b[0] };"))]
    (is (= [[1 2] [3]] (f (counted 2) [(counted 1)])))
    (is (= [[] []] (f (counted 0) [(counted 0)])))))
