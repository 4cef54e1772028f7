(ns clj-zig.unions-test
  "Tagged unions, and types that contain themselves."
  (:require
   [clj-zig.core :refer [declarez defnz deftypez defunionz defz zig-deps]]
   [clj-zig.support :as support :refer [code message on-stack]]
   [clojure.test :refer [are deftest is use-fixtures]]))

(use-fixtures :each support/balanced)
(zig-deps {:zig/track-allocations true})
(defz heap "const heap = std.heap.c_allocator;")

(deftypez Size [w :f32 h :f32])
(defunionz Shape [circle :f64 rect Size label :string empty :void])

(defnz duplicate [shapes [:slice :const Shape] :ret [:owned [:slice Shape]]]
  "const copies = heap.dupe(Shape, shapes) catch unreachable;
   for (copies) |*shape| if (shape.* == .label) { shape.label = heap.dupe(u8, shape.label) catch unreachable; };
   return copies;")

(deftest a-union-is-a-tag-and-its-payload
  (let [shapes [[:circle 2.0] [:rect {:w 1.0 :h 2.0}] [:label "x"] [:empty]]]
    (is (= shapes (duplicate shapes)))))

(deftest a-wrong-value-names-the-union-and-its-members
  (are [shape expected] (and (= expected (code (duplicate [shape])))
                             (re-find #"Shape is one of \[:circle :f64\], \[:rect Size\], \[:label :string\], \[:empty\]"
                                      (message (duplicate [shape]))))
    [:square 1] :clj-zig/unknown-union-member
    [] :clj-zig/unknown-union-member
    [:circle] :clj-zig/type-mismatch
    [:empty 1] :clj-zig/type-mismatch
    [:circle "2"] :clj-zig/type-mismatch
    :empty :clj-zig/type-mismatch))

(defunionz Expr [num :i64 sum [:slice :const Expr]])
(defz expressions
  "fn evaluate(e: Expr) i64 {
       if (e == .num) return e.num;
       var total: i64 = 0;
       for (e.sum) |term| total += evaluate(term);
       return total;
   }")

(defnz value [e Expr :ret :i64] "return evaluate(e);")
(defnz chain [depth :usize :ret Expr]
  "var e: Expr = .{ .num = 1 };
   for (0..depth) |_| { const terms = heap.dupe(Expr, &.{e}) catch unreachable; e = .{ .sum = terms }; }
   return e;")
(defnz ring [:ret Expr]
  "const terms = heap.alloc(Expr, 2) catch unreachable; @memset(terms, .{ .sum = terms }); return terms[0];")

(defn- nested [depth] (nth (iterate #(vector :sum [%]) [:num 1]) depth))
(defn- depth-of [e] (dec (count (take-while some? (iterate #(when (= :sum (first %)) (first (second %))) e)))))

(deftest a-union-can-contain-itself-to-the-limit
  (is (= 6 (value [:sum [[:num 1] [:sum [[:num 2] [:num 3]]] [:sum []]]])))
  (is (= [1 512] (on-stack 1024 #(vector (value (nested 512)) (depth-of (chain 512)))))))

(deftest a-value-that-is-too-deep-or-cyclic-is-refused-and-freed
  (doseq [kilobytes [200 1024]]
    (is (= (repeat 5 :clj-zig/too-deep)
           (on-stack kilobytes #(vector (code (value (nested 513))) (code (value (nested 100000)))
                                        (code (chain 513)) (code (chain 100000)) (code (ring))))))))

(declarez Entry)
(defunionz Value [number :f64 table [:slice :const Entry]])
(deftypez Entry [key :string value Value])
(deftypez Node [id :u32 next [:optional Node] children [:slice Node]])

(defnz same-value [v Value :ret Value] "return v;")
(defnz same-node [n Node :ret Node] "return n;")

(deftypez Bulky [data [:array 1024 :f64] children [:slice :const Bulky]])
(defnz height {:zig/optimize :Debug} [root Bulky :ret :usize]
  "var node = &root; var n: usize = 0; while (node.children.len > 0) : (n += 1) node = &node.children[0]; return n;")

(deftest depth-costs-no-native-stack
  (let [node #(hash-map :data (double-array 1024) :children %)]
    (is (= 500 (on-stack 512 #(height (nth (iterate (comp node vector) (node [])) 500)))))))

(deftest types-can-refer-to-each-other
  (let [table (nth (iterate #(vector :table [{:key "k" :value %}]) [:number 1.0]) 3)
        leaf {:id 2 :next nil :children []}
        node {:id 1 :next leaf :children [leaf leaf]}]
    (is (= table (same-value table)))
    (is (= node (same-node node)))))

(deftest structs-and-unions-nest-to-the-limit-on-a-small-stack
  (let [table (nth (iterate #(vector :table [{:key "k" :value %}]) [:number 1.0]) 512)]
    (is (= :table (on-stack 384 #(first (same-value table)))))))
