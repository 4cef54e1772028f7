(ns clj-zig.repl-test
  "Defining, redefining and inspecting, as at a REPL."
  (:require
   [clj-zig :as zig]
   [clj-zig.doc :as doc]
   [clj-zig.inspect :as inspect]
   [clj-zig.support :as support :refer [code eval-in evaluate failure fresh-ns]]
   [clj-zig.template]
   [clj-zig.zigtest :as zigtest]
   [clojure.java.io :as io]
   [clojure.spec.alpha :as s]
   [clojure.string :as str]
   [clojure.test :refer [deftest is testing]])
  (:import
   (clojure.lang ArityException)))

(def ^:private add '(defnz add "Adds." {:since 1} [a :i64 b :i64 :ret :i64] "return a + b;"))

(deftest a-definition-can-be-inspected
  (let [ns (fresh-ns)
        v (eval-in ns add)]
    (is (= {:doc "Adds." :since 1 :arglists '([a b])} (select-keys (meta v) [:doc :since :arglists])))
    (is (= ["return a + b;" '[a :i64 b :i64 :ret :i64] (str "clj_zig_" ns "_add") :compiled :inline nil nil nil]
           ((juxt zig/source zig/signature zig/symbol zig/status zig/source-mode zig/source-file zig/modules zig/explain) v)))
    (is (= {:binding 'a :type {:kind :scalar :name :i64}} (first (:params (zig/spec v)))))
    (is (str/includes? (zig/generated-source v) "fn __impl("))
    (is (.isFile (io/file (zig/library v))))
    (is (= :cached (zig/status (eval-in ns add))))
    (is (= [3 3 -5] [(v 1 2) (apply @v [1 2]) (with-redefs-fn {v -} #(eval-in ns '(add 1 6)))]))
    (is (thrown? ArityException (v 1)))
    (is (= "### add\n\n```clojure\n(add a b)\n```\n\nAdds.\n\n| Param | Type |\n|-------|------|\n| `a` | `i64` |\n| `b` | `i64` |\n\n**Returns:** `i64`"
           (doc/emit-var v)))
    (is (= (str "# " ns "\n\n" (doc/emit-var v)) (doc/emit-namespace (ns-name ns)))))
  (is (nil? (zig/source #'inc)))
  (is (= (or (System/getenv "CLJ_ZIG_ZIG_VERSION") "0.16.0") (:version (zig/toolchain)))))

(deftest a-failed-redefinition-leaves-the-last-good-function
  (let [ns (fresh-ns)
        v (eval-in ns add)
        before (meta v)]
    (is (= :zig/compile-failed (code (eval-in ns '(defnz ^:private add "Broken." [a :i64 :ret :i64] "return nope;")))))
    (is (= 3 (v 1 2)))
    (is (= before (dissoc (meta v) :clj-zig/failed-attempt)))
    (is (= "return nope;" (:body (inspect/failed-attempt v))))
    (is (re-find #"(?s)^Could not compile defnz .*Signature:.*Generated Zig:.*Zig error:.*undeclared identifier 'nope'" (zig/explain v)))
    (is (nil? (zig/explain (eval-in ns add))))
    (testing "and a failed first definition leaves the Var unbound"
      (failure (eval-in ns '(defnz other [:ret :i64] "nope")))
      (is (not (bound? (ns-resolve ns 'other)))))))

(deftest a-library-holds-only-what-its-function-reaches
  (let [ns (fresh-ns)
        f '(defnz f [x :i64 :ret :i64] "const local = twice(x); return local; // unused }")]
    (eval-in ns '(defz a "const note = \"fn unused() { \"; fn twice(n: i64) i64 { return n * factor; }") '(defz b "const factor = 2;") f)
    (eval-in ns '(defz c "fn unused() void { broken") '(defz d "const x = 1; const local = 2;") '(deftypez Unused [a :u8]))
    (is (= :cached (zig/status (eval-in ns f))))
    (testing "and the latest declaration of a Zig name wins"
      (is (= 30 (eval-in ns '(defz renamed "const factor = 3;") f '(f 10))))
      (is (= 20 (eval-in ns '(defz renamed "") f '(f 10)))))
    (testing "until the namespace is removed"
      (remove-ns (ns-name ns))
      (is (= :zig/compile-failed (code (eval-in (create-ns (ns-name ns)) (cons 'clj-zig.core/defnz (rest f)))))))))

(deftest declarations-are-reached-in-roundabout-ways-too
  (is (= ["err" 8 true 8 17]
         (evaluate '(defz this "const Self = @This();")
                   '(defz parts "fn eight() u8 { return 8; } pub fn hook() void {} const Config = struct { n: u8 };")
                   '(defz options "pub const std_options: std.Options = .{ .log_level = .err };")
                   '(defz exported "export fn seventeen() u8 { return 17; }")
                   '[((defnz level [:ret :string] "return @tagName(std.options.log_level);"))
                     ((defnz member [:ret :u8] "return Self.eight();"))
                     ((defnz asks [:ret :bool] "return @hasDecl(Self, \"hook\");"))
                     ((defnz size [:ret :u8] "return @sizeOf(*allowzero const Config);"))
                     ((defnz linked [:ret :u8]
                        "return @extern(*const fn () callconv(.c) u8, .{ .name = \"seventeen\" })();"))]))))

(deftest a-body-sees-the-types-that-its-namespace-refers
  (let [geo (fresh-ns)]
    (eval-in geo '(deftypez Size [w :u8 h :u8]))
    (is (= 2 ((evaluate (list 'refer (list 'quote (ns-name geo)) :only ''[Size])
                        '(defnz f [:ret :usize] "return @sizeOf(Size);")))))))

(deftest a-name-that-hides-another-namespaces-is-refused
  (let [geo (fresh-ns)
        user #(evaluate % (list 'defnz 'f ['s [:handle (symbol (str geo) "State")] :ret :u8] "return get(s);"))]
    (eval-in geo '(defz state "const State = struct { a: u8 }; const k = 1; fn get(s: *State) u8 { return s.a * k; }"))
    (is (= :clj-zig/name-collision (code (user '(defz k "const k = 9;"))) (code (user '(defz s "const State = u8;")))))
    (is (var? (user '(defz k "const k = 1;"))))))

(deftest equal-comptime-values-share-a-library
  (is (= [2 2] (evaluate '(defz factor "const factor = 2;")
                         (read-string "(defnz f [^:comptime n :i32 :ret :i32] \"return n * factor;\")")
                         '[(f 1) (do (defz factor "const factor = 10;") (f 1N))]))))

(deftest expanding-a-type-does-not-declare-it
  (is (= [1 2]
         (evaluate '(deftypez Kept [a :u8])
                   '(macroexpand '(deftypez Kept [a :u64]))
                   '(let []
                      (deftypez Near [a :u16])
                      [((defnz kept [:ret :usize] "return @sizeOf(Kept);"))
                       ((defnz near [n Near :ret :u16] "return n.a;") {:a 2})])))))

(deftest std-is-provided-unless-it-is-declared
  (let [ns (fresh-ns)]
    (is (= "A" (eval-in ns
                        '(defz helper "fn upper(c: u8) u8 { return std.ascii.toUpper(c); }")
                        '(defnz f [:ret :string] "const std = @import(\"std\"); return std.heap.c_allocator.dupe(u8, &.{upper('a')}) catch \"\";")
                        '(f))))
    (is (= "b" (eval-in ns
                        '(defz prelude "const std = @import(\"std\");")
                        '(defnz g [:ret :string] "return std.heap.c_allocator.dupe(u8, \"b\") catch \"\";")
                        '(g))))))

(deftest recompiling-takes-the-present-types
  (let [ns (fresh-ns)
        v (eval-in ns '(deftypez Inner [a :u8]) '(deftypez Outer [inner Inner]) '(defnz f [o Outer :ret Outer] "return o;"))]
    (eval-in ns '(deftypez Inner [z :f64 a :u8]))
    (is (= {:inner {:a 1}} (v {:inner {:a 1 :z 2}})))
    (is (= [v :compiled] [(zig/recompile! v) (zig/status v)]))
    (is (= {:inner {:a 1 :z 2.0}} (v {:inner {:a 1 :z 2}})))))

(deftest a-program-that-writes-through-a-const-field-still-compiles
  (is (= {:xs [7]}
         (evaluate '(deftypez Box [xs [:slice :const :u8]])
                   '(defnz f [:ret Box] "const box: Box = .{ .xs = std.heap.c_allocator.alloc(u8, 1) catch unreachable }; box.xs[0] = 7; return box;")
                   '(f)))))

(deftest several-arities-and-rest-arguments
  (let [ns (fresh-ns)
        v (eval-in ns '(defnz f ([:ret :string] "return \"none\";")
                         ([a :i64 :ret :i64] "return a;")
                         ([a :i64 b :i64 & more :i64 :ret :usize] "_ = a; _ = b; return more.len;")))]
    (is (= ["none" 5 0 1 98] [(v) (v 5) (v 1 2) (v 1 2 3) (apply v (range 100))]))
    (is (= '[[] [a] [a b & more]] (:arglists (meta v))))
    (testing "an arity that fails keeps its predecessor"
      (is (= :zig/compile-failed (code (eval-in ns '(defnz f ([:ret :string] "broken") ([a :i64 :ret :i64] "return -a;"))))))
      (is (= ["none" -5] [(v) (v 5)]))
      (is (= [:clj-zig/arity [0 1] 2] ((juxt :error/code :expected :actual) (failure (v 1 2))))))))

(deftest maps-are-destructured
  (let [ns (fresh-ns)]
    (is (= [6 20] (eval-in ns
                           '(def ten 10)
                           '(defnz area [{w :width :keys [max-height] :or {max-height ten} :as unused} {:width :u32 :max-height :u32} :ret :u32]
                              "return w * max_height;")
                           '[(area {:width 2 :max-height 3}) (area {:width 2})])))
    (is (= 7.0 (eval-in ns
                        '(deftypez Point [x :f64 y :f64])
                        '(defnz f [{:keys [x] :as p} Point {:as q} {:z :f64} :ret :f64] "return x + p.y + q.z;")
                        '(f {:x 1 :y 2} {:z 4}))))
    (is (= :clj-zig/nil-argument (code (eval-in ns '(area {})))))))

(deftest comptime-arguments-specialise-the-function
  (let [v (evaluate '(defnz f [x :f64 ^:comptime n :usize ^:comptime scale :f32 ^:comptime on? :bool :ret :f64]
                       "const xs: [n]f64 = @splat(x * scale); return if (@\"on?\") xs[n - 1] * n else 0;"))]
    (is (= [6.0 0.0 ##-Inf 12.0] [(v 1 3 2 true) (v 1 3 2 false) (v 1 1 ##-Inf true) (v 2 3 2 true)]))
    (is (= '[[x :f64 :ret :f64] ([x n scale on?])] [(zig/signature v) (:arglists (meta v))]))
    (is (= [:clj-zig/type-mismatch :clj-zig/out-of-range :clj-zig/arity]
           [(code (v 1 "3; @panic(\"\")" 2 true)) (code (v 1 -1 2 true)) (code (v 1))]))))

(deftest aliases-computed-bodies-and-other-namespaces
  (let [geo (doto (fresh-ns)
              (eval-in '(defrecordz Point [x :i32]) '(deftypez Line [from Point]) '(def Lines '[:slice :const Line])))
        ns (doto (fresh-ns) (.addAlias 'geo geo))]
    (is (= [{:x 3} "Point"]
           (eval-in ns
                    '(def Int :i32)
                    '(defnz f [lines geo/Lines extra [:array 1 Int] :ret geo/Point]
                       (str "return Point{ .x = lines[0].from.x " '+ " extra[0] };"))
                    '(let [p (f [{:from {:x 1}}] [2])] [(into {} p) (.getSimpleName (class p))]))))
    (testing "two types of one name"
      (is (= {:y 4} (eval-in ns
                             '(deftypez Point [y :i32])
                             '(defnz g [p geo/Point :ret Point] "return Point{ .y = p.x };")
                             '(g {:x 4})))))
    (testing "from a macro"
      (is (= 9 (eval-in ns
                        '(defmacro defsquare [name] `(clj-zig.core/defnz ~name [x :i64 :ret :i64] ~(clj-zig.template/binary-op "*" "x" "x")))
                        '(defsquare square)
                        '(square 3)))))))

(deftest specs-are-registered-on-request
  (let [ns (fresh-ns)
        v (eval-in ns '(defenumz E [a 0]) '(defnz f {:clj-zig/spec true} [n :i32 e E s :string :ret [:owned [:slice :f32]]] "_ = n; _ = e; _ = s; return &.{};"))
        valid? #(s/valid? (keyword (str ns) %1) %2)]
    (is (= [true false true false] [(valid? "f-args" [1 :a "s"]) (valid? "f-args" [1 :b "s"]) (valid? "f-ret" [1.0]) (valid? "f-ret" [1])]))
    (is (some? (:args (s/get-spec v))))
    (eval-in ns '(defnz g {:clj-zig/spec true} [_ :arena _ :u8 {:keys [a] :as m} {:a :u8} _ :f64 & _ :bool :ret :u8] "return a + m.a;"))
    (is (= [true false] [(valid? "g-args" [1 {:a 1} 2.0 true]) (valid? "g-args" [1.0 {:a 1} 2.0])]))))

(deftest the-pipeline-is-open-as-functions-of-data
  (let [ns (fresh-ns)
        point (eval-in ns '(defz k "const k = 3;") '(deftypez Point [x :u8 name :string]) 'Point)
        spec (zig/build-spec {:ns (ns-name ns) :name 'ok? :types {'Point point} :signature '[{p :p} {:p Point} & xs :u8 :ret :usize]})
        artifact (zig/compile! spec "return p.x * k + xs.len;")]
    (is (= '{:name Point :size 24 :align 8
             :fields [{:name x :type {:kind :scalar :name :u8} :offset 0}
                      {:name name :type {:kind :string} :offset 8 :len-offset 16 :target :string}]}
           point
           (-> spec :params first :type :layout)))
    (is (= [(str "clj_zig_" ns "_ok_3f_") {:arg 0 :field :p}] [(:symbol spec) (-> spec :params first :destructured-from)]))
    (is (= 8 ((zig/load! (select-keys artifact [:spec :library])) {:x 2 :name ""} (byte-array 2))))
    (is (= :clj-zig/arity (code ((zig/load! artifact) 1))))
    (is (re-find #"(?s)name_ptr: usize.*return entry\(.*__free.*\n$" (zig/generate-source spec nil {:mode :file :entry "entry"})))
    (is (= 4 ((zig/fn spec "fn go(_: Point, _: []const u8) usize { return @import(\"sub/n.zig\").n; }"
                {:mode :file :entry "go" :aux-files [{:rel "sub/n.zig" :text "pub const n = 4;"}] :options-extra {:optimize "Debug"}})
              {:x 0 :name ""} []))))
  (is (= '{:kind :stream :of {:kind :array :length 2 :of {:kind :named :name T}} :iter-type It}
         (zig/normalize-type '[:stream [:array 2 T] of It])))
  (is (= '{:args [{:binding xs :type [:slice :const :u8] :rest? true}] :ret :void} (zig/normalize-signature '[& xs :u8 :ret :void]))))

(zigtest/deftestz zig-tests-run-as-clojure-tests
  "test { try @import(\"std\").testing.expect(true); }")

(deftest a-failing-zig-test-gives-its-output
  (let [{:keys [pass output]} (zigtest/run-zig-test "test \"wrong\" { return error.Wrong; }")]
    (is (false? pass))
    (is (str/includes? output "Wrong"))))
