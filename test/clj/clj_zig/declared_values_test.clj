(ns clj-zig.declared-values-test
  "Native values of the types that Clojure declares, and their lifetimes across threads."
  (:require
   [clj-zig :as zig]
   [clj-zig.core :refer [defenumz defnz defrecordz deftypez defunionz newz]]
   [clj-zig.support :refer [code eval-in evaluate fresh-ns]]
   [clojure.test :refer [are deftest is]])
  (:import
   (java.util Random)))

(deftypez Point [x :f64 y :f64])
(defenumz Level [low 0 high 7] {:backing :u8})
(deftypez Inner [a :u2 b :i5] {:packed true})
(deftypez Flags [on :bool inner Inner level Level] {:packed true})
(defunionz Shape [none :void dot Point name :string])
(defrecordz Job [id :u8 title :string flags Flags due [:nilable :u32] shape Shape steps [:slice :const Point]])
(deftypez Link [value :i64 next [:nilable [:handle Link]]])

(defnz shift! [p [:ptr Point] :ret :void] "p.x += 1;")
(defnz same [p [:handle Point] :ret [:handle :const Point]] "return p;")
(defnz copy-of [job [:ptr :const Job] :ret [:borrowed Job]] "return job.*;")
(defnz finish! [job [:handle Job] :ret :void] "job.due = null; job.title = \"done\"; job.flags.inner.b = -3; job.shape = .none;")
(defnz total [link [:handle Link] :ret :i64] "var sum = link.value; var next = link.next; while (next) |n| : (next = n.next) sum += n.value; return sum;")
(defnz made [:ret [:owned [:handle Point]]] "const p = std.heap.c_allocator.create(Point) catch unreachable; p.* = .{ .x = 3, .y = 4 }; return p;")
(defnz y-of [p [:handle Point] :ret [:handle f64]] "return &p.y;")
(defnz weights [:ret [:handle f64]] "return &(struct { var all = [_]f64{ 1, 2 }; }).all[0];")
(defnz negate! [xs [:slice :f64] :ret :usize] "for (xs) |*x| x.* = -x.*; return xs.len;")
(defnz widths [ps [:slice :const Point] :ret :f64] "var sum: f64 = 0; for (ps) |p| sum += p.x; return sum;")
(defnz echo [text :string :ret :string] "return text;")
(defnz during [p [:handle Point] f [:fn [] :void] :ret :f64] "f(); return p.x;")

(def job
  {:id 1 :title "é" :flags {:on true :inner {:a 3 :b -16} :level :high} :due 9
   :shape [:dot {:x 1.0 :y 2.0}] :steps [{:x 3.0 :y 4.0}]})

(deftest zig-changes-a-declared-value-in-place
  (with-open [p (newz Point {:y 2})]
    (shift! p)
    (is (= {:x 1.0 :y 2.0} @p))
    (is (identical? p (same p)))))

(deftest every-kind-of-field-lies-where-zig-has-it
  (with-open [j (newz Job job)]
    (is (= (map->Job job) @j (copy-of j)))
    (is (= [{:x 1.0 :y 2.0} nil] ((juxt :dot :name) (zig/part j :shape))))
    (finish! j)
    (is (= ["done" nil {:a 3 :b -3} [:none]] [(:title j) (:due j) (get-in j [:flags :inner]) (:shape j)]))
    (zig/put! j {:flags {:inner {:a 1}} :shape [:name "n"]})
    (is (= [{:on true :inner {:a 1 :b -3} :level :high} [:name "n"]] ((juxt :flags :shape) (copy-of j))))
    (are [expected change] (= expected (code (zig/put! j change)))
      :clj-zig/out-of-range {:flags {:inner {:a 4}}}
      :clj-zig/unknown-enum-member {:flags {:level :middle}}
      :clj-zig/unknown-field {:shape [:square 1]}
      :clj-zig/nil-argument {:title nil})))

(def ^:private field-types
  '{:u8 200 :i16 -2 :u21 70000 :f32 1.5 :i64 -9 :u128 5 :bool true :string "s" :c-string "c" [:array 3 :u16] [1 2 3]
    [:nilable :u16] 7 [:nilable :string] "n" [:nilable :u128] 8 [:slice :const :u32] [4] Small [:b 1] Wide [:b 2] One [:a 3]})

(deftest ^:compiles random-structs-lie-as-the-compiler-lays-them-out
  (let [random (Random. 23)
        types (vec (sort-by str (keys field-types)))
        structs (for [i (range 24)]
                  [(symbol (str "S" i))
                   (vec (for [j (range (inc (.nextInt random (if (< i 4) 24 7))))]
                          [(symbol (str "f" j)) (types (.nextInt random (count types)))]))])
        value (into {} (for [[name fields] structs]
                         [(keyword name) (into {} (for [[f type] fields] [(keyword f) (field-types type)]))]))]
    (is (= [value true]
           (apply evaluate
                  (concat '[(defunionz Small [a :void b :u8]) (defunionz Wide [a :u8 b :u128 c :string]) (defunionz One [a :u16])]
                          (for [[name fields] structs] (list 'deftypez name (vec (apply concat fields))))
                          [(list 'deftypez 'All (vec (mapcat (fn [[name]] [name name]) structs)))
                           '(defnz copy [all [:handle All] :ret [:borrowed All]] "return all.*;")
                           '(defnz size [all [:handle All] :ret :usize] "return @sizeOf(@TypeOf(all.*));")
                           (list 'with-open ['all (list 'newz 'All value)]
                                 '[(copy all) (= (size all) (.byteSize (zig/segment all 1)))])]))))))

(deftest ^:compiles a-type-whose-layout-is-zigs-secret-is-a-handle-and-no-more
  (are [fields] (= [:clj-zig/unsupported-native-type nil]
                   (evaluate (list 'deftypez 'T fields)
                             '(defnz none [:ret [:optional [:handle T]]] "return null;")
                             '[(clj-zig.support/code (newz T)) (none)]))
    '[pairs [:slice :const [:tuple :u8 :u32]]]
    (into '[text :string] (mapcat #(vector (symbol (str "f" %)) :u64)) (range 24))))

(deftest a-type-may-point-to-itself
  (with-open [tail (newz Link {:value 2}) head (newz Link {:value 1 :next tail})]
    (is (= [3 2] [(total head) (-> head :next :value)]))))

(deftest a-handle-that-zig-made-is-looked-into-and-its-parts-die-with-it
  (let [p (made)
        [x y] [(zig/part p :x) (y-of p)]]
    (zig/put! p {:x 5})
    (is (= [5.0 5.0 4.0 :clj-zig/out-of-bounds] [(:x p) @x @y (code (zig/read p 2))]))
    (.close p)
    (is (= :clj-zig/handle-closed (code @x) (code (:x p)) (code @y)))))

(deftest a-slice-takes-what-is-kept-in-place
  (with-open [xs (zig/keep (double-array [1 2])) ps (newz [:array 2 Point] [{:x 1} {:x 2}]) text (zig/keep "a\u0000b")]
    (is (= [2 [-1.0 -2.0] 3.0] [(negate! xs) @xs (widths ps)]))
    (is (= "a\u0000b" (echo text) (echo text)) "it is not freed as the result")
    (is (= :clj-zig/handle-type-mismatch (code (negate! ps))))
    (is (= :clj-zig/unknown-length (code (negate! (weights)))))
    (is (= 2 (negate! (zig/segment (weights) 2))))))

(deftest ^:compiles a-value-of-an-earlier-declaration-is-refused-and-still-read
  (let [ns (fresh-ns)]
    (is (= [{:a 1} :clj-zig/stale-handle :clj-zig/stale-handle 1.0]
           (eval-in ns
                    '(require '[clj-zig.support :refer [code]])
                    '(deftypez T [a :i32])
                    '(def old (newz T {:a 1}))
                    '(deftypez T [a :f32])
                    '(defnz by-handle [t [:handle T] :ret :f32] "return t.a;")
                    '(defnz by-pointer [t [:ptr :const T] :ret :f32] "return t.a;")
                    '[@old (code (by-handle old)) (code (by-pointer old)) (by-handle (newz T {:a 1}))])))))

(deftest a-close-waits-for-the-calls-of-a-thread-that-has-made-many
  (let [p (newz Point {:x 7})]
    (dotimes [_ 5000] (:x p))
    (is (= 7.0 (during p #(do @(future (.close p)) (run! (fn [_] (.close (newz Point {:x 1}))) (range 1000))))))
    (is (= :clj-zig/handle-closed (code (:x p))))))

(deftest ^:large readers-that-race-with-a-close-get-the-value-or-an-exception
  (dotimes [_ 30]
    (let [big (newz [:array 100000 :i64] {99999 7})
          readers (vec (repeatedly 2 #(future (code (while (= 7 (get big 99999)))))))]
      (dotimes [_ 1500] (get big 0))
      (.close big)
      (is (= [:clj-zig/handle-closed :clj-zig/handle-closed] (map deref readers))))))
