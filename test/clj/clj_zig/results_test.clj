(ns clj-zig.results-test
  "Owned and borrowed results: slices, records, nested structs and mixed ownership."
  (:require
   [clj-zig :as zig]
   [clj-zig.core :refer [defenumz defnz defrecordz deftypez defz zig-deps]]
   [clj-zig.support :as support]
   [clojure.test :refer [deftest is testing use-fixtures]]))

(use-fixtures :each support/balanced)
(zig-deps {:zig/track-allocations true})

(defz helpers
  "const heap = std.heap.c_allocator;
   fn copy(bytes: []const u8) []u8 { return heap.dupe(u8, bytes) catch @panic(\"oom\"); }")

(defenumz Status [ok 0 invalid 1 no-output 2 oom 3])
(defrecordz RenderResult [status Status width :u32 height :u32
                          media-type :string diagnostics :string bytes [:bytes [:slice :u8]]])

(defnz render-result [graph-edn [:slice :const :u8] base-dir [:slice :const :u8] :ret [:owned RenderResult]]
  "return .{ .status = if (graph_edn.len == 0) .no_output else .ok, .width = 800, .height = 600,
             .media_type = copy(\"image/png\"), .diagnostics = copy(base_dir), .bytes = copy(graph_edn) };")

(deftest a-record-comes-back-with-its-buffers
  (let [result (render-result (byte-array [1 2 -1]) (byte-array 0))]
    (is (= (->RenderResult :ok 800 600 "image/png" "" nil) (assoc result :bytes nil)))
    (is (= [1 2 -1] (vec (:bytes result))))
    (is (bytes? (:bytes result))))
  (is (= :no-output (:status (render-result (byte-array 0) (byte-array 0)))))
  (testing "invalid UTF-8 is replaced"
    (is (= "a\uFFFDb" (:diagnostics (render-result (byte-array 0) (byte-array [97 -1 98]))))))
  (dotimes [_ 20000]
    (render-result (byte-array 100) (byte-array 3))))

(defnz iota [n :usize :ret [:owned [:slice :i64]]]
  "const xs = heap.alloc(i64, n) catch @panic(\"oom\");
   for (xs, 0..) |*x, i| x.* = @intCast(i);
   return xs;")

(deftest an-owned-slice-is-an-ordinary-vector-at-every-size
  (doseq [n [0 1 31 32 33 64 65 1024 1056 1057 1088 1089 32800 32801 40000]
          :let [built (iota n) expected (vec (range n))]]
    (is (= expected built))
    (is (= (into expected (range 70)) (into built (range 70)) (reduce conj built (range 70))))
    (is (= (subvec expected 0 (max 0 (- n 70))) (nth (iterate pop built) (min n 70))))))

(defnz tail [xs [:slice :const :u8] :ret [:borrowed [:slice :const :u8]]] "return xs[1..];")

(deftest a-borrowed-slice-may-point-into-an-argument
  (is (= [2 255] (tail (byte-array [1 2 -1])))))

(defnz wild-empty [:ret :string] "return @as([*]const u8, @ptrFromInt(8))[0..0];")

(deftest an-empty-buffer-is-neither-read-nor-freed
  (is (= "" (wild-empty))))

(defrecordz Point [x :f64 y :f64])
(deftypez Rect [origin Point size Point])
(defrecordz Scene [id :u8 frame Rect])

(defnz widen [scene Scene :ret Scene] "var s = scene; s.frame.size.x *= 2; return s;")
(defnz widen-records {:clj-zig/nested-records true} [scene Scene :ret Scene] "return scene;")

(deftest structs-nest-by-value-in-both-directions
  (let [scene {:id 7 :frame {:origin (->Point 1 2) :size {:x 3 :y 4 :extra :ignored}}}]
    (is (= (->Scene 7 {:origin {:x 1.0 :y 2.0} :size {:x 6.0 :y 4.0}}) (widen scene)))
    (is (= (->Point 3.0 4.0) (-> (widen-records scene) :frame :size)))))

(deftypez Inner [kept [:borrowed [:slice :u8]] text :string])
(defrecordz Mixed [view [:borrowed :string] payload [:slice :u8] inner Inner])

;; The borrowed buffers are on the heap, so freeing one would show in the tracker.
(def ^:private mixed-zig
  "var kept: []u8 = &.{};
   fn mixed(make: bool) Mixed {
       if (!make) heap.free(kept) else if (kept.len == 0) kept = copy(\"ab\");
       if (!make) kept = &.{};
       return .{ .view = kept, .payload = copy(\"c\"), .inner = .{ .kept = kept, .text = copy(\"d\") } };
   }
   fn as_record(make: bool) Mixed { return mixed(make); }
   fn as_error_union(make: bool) !Mixed { return mixed(make); }
   fn as_slice(make: bool) []Mixed { return heap.dupe(Mixed, &.{ mixed(make) }) catch unreachable; }
   fn as_optional(make: bool) ?*const Mixed { const m = heap.create(Mixed) catch unreachable; m.* = mixed(make); return m; }")

(defz mixed mixed-zig)

(deftest borrowed-fields-are-skipped-in-every-free-context
  (let [file (str (support/write! (support/temp-dir) {"mixed.zig" mixed-zig}) "/mixed.zig")]
    (doseq [[entry result unwrap] '[["as_record" [:owned Mixed] identity]
                                    ["as_error_union" [:error-union anyerror Mixed] identity]
                                    ["as_slice" [:owned [:slice Mixed]] first]
                                    ["as_optional" [:optional Mixed] identity]]
            body [(str "return " entry "(make);") {:zig/file file :zig/fn entry}]
            :let [f (support/eval-in (the-ns 'clj-zig.results-test) (list 'defnz 'in-context ['make :bool :ret result] body))
                  before (:count (zig/live-allocations))]]
      (testing [result body]
        (dotimes [_ 2000] (f true))
        (is (= {:view "ab" :payload [99] :inner {:kept [97 98] :text "d"}}
               (into {} ((resolve unwrap) (f true)))))
        (is (= (inc before) (:count (zig/live-allocations))))
        (f false)))))

(defnz lend-all [:ret [:borrowed Inner]]
  "const store = struct { var bytes: [2]u8 = \"hi\".*; };
   return .{ .kept = &store.bytes, .text = &store.bytes };")

(deftest a-borrowed-record-frees-nothing
  (is (= {:kept [104 105] :text "hi"} (lend-all))))

(defnz people [n :usize :ret [:error-union anyerror [:owned [:slice :string]]]]
  "if (n == 0) return error.NoOne;
   const names = try heap.alloc([]u8, n);
   for (names, 0..) |*name, i| name.* = try std.fmt.allocPrint(heap, \"p{d}\", .{i});
   return names;")

(deftest an-error-union-wraps-any-result
  (is (= :NoOne (people 0)))
  (is (= (map #(str "p" %) (range 50000)) (people 50000))))

(defz errors "const Trouble = error{ NotReady, Gone };")
(defnz strict {:clj-zig/errors :throw} [ready :bool :ret [:error-union Trouble :i32]]
  "return if (ready) -1 else error.NotReady;")

(deftest an-error-can-be-thrown-instead
  (is (= -1 (strict true)))
  (is (= {:error/code :zig/error :zig/error :NotReady}
         (select-keys (support/failure (strict false)) [:error/code :zig/error]))))

(defnz halves [n :usize :ret [:primitive-array [:slice :f64]]]
  "const xs = heap.alloc(f64, n) catch @panic(\"oom\"); @memset(xs, 0.5); return xs;")

(deftest a-primitive-array-is-copied-in-bulk
  (is (= (class (double-array 0)) (class (halves 0))))
  (is (= [0.5 0.5 0.5] (vec (halves 3)))))

(defnz words [arena :arena text :string :ret [:error-union anyerror [:owned [:slice :string]]]]
  "var list: std.ArrayList([]const u8) = .empty;
   var parts = std.mem.tokenizeScalar(u8, text, ' ');
   while (parts.next()) |word| try list.append(arena, try std.ascii.allocUpperString(arena, word));
   if (std.mem.endsWith(u8, text, \"!\")) @panic(\"late\");
   if (std.mem.endsWith(u8, text, \"?\")) return error.Late;
   return list.items;")

(deftest an-arena-is-released-however-the-call-ends
  (let [text (apply str (repeat 50000 "ab "))]
    (is (= '([text]) (:arglists (meta #'words))))
    (is (= (repeat 50000 "AB") (words text)))
    (is (= :Late (words (str text "?"))))
    (is (= :zig/panic (support/code (words (str text "!")))))))
