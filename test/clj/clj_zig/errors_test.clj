(ns clj-zig.errors-test
  "One row for each error code. Those that need more than a form name the test that shows them,
  and the toolchain's have their rows in the tests of `cljzig.building.toolchain`."
  (:require
   [clj-zig.support :as support :refer [failure]]
   [clojure.java.io :as io]
   [clojure.main :as main]
   [clojure.set :as set]
   [clojure.test :refer [deftest is testing]]))

(def ^:private declarations
  '[(deftypez Point [x :i32])
    (deftypez Named [name :string])
    (deftypez It [n :u8] {:clj-zig/iter {:next "next" :deinit "deinit"}})
    (defenumz Kind [a 0])
    (defunionz Shape [none :void])
    (defz zig "const H = struct { n: u8 }; var h: H = undefined; var it: It = undefined;
               fn next(_: *It) ?u8 { return null; } fn deinit(_: *It) void {}")
    (defnz take-all [n :u8 s :string p [:ptr :u8] a [:array 1 :u8] pt Point k Kind u Shape xs [:slice :const :u8] :ret :void]
      "_ = .{ n, s, p, a, pt, k, u, xs };")
    (defn call-with [index value]
      (apply take-all (assoc [1 "" (byte-array 1) [1] {:x 1} :a [:none] []] index value)))
    (defn in-file [clj zig]
      (let [dir (clj-zig.support/write! (clj-zig.support/temp-dir) (cond-> {"a.clj" clj} zig (assoc "a.zig" zig)))]
        (load-file (str dir "/a.clj"))))
    (defmacro sig [& signature] (list 'defnz 'f (vec signature) ""))
    (defmacro with-options [options] (list 'defnz 'f options [:ret :void] ""))])

(def ^:private rows
  "The code, a form that raises it, and some of the data that comes with it."
  '[[malformed-defnz (defnz f [:ret :void] "" "") {:var f}]
    [malformed-defnz (defnz f [:ret :void] 42)]
    [malformed-defnz (defnz f [:ret :void] (inc 1))]
    [malformed-defnz (defnz f ([:ret :void]))]
    [malformed-defz (defz "a" "b")]
    [malformed-defz (defz d 42)]
    [ambiguous-body-form (defnz f {:zig/file "a.zig"}) {:var f}]
    [duplicate-arity (defnz f ([a :u8 :ret :void] "") ([b :i8 arena :arena :ret :void] ""))]
    [misplaced-comptime (sig ^:comptime a :u8 b :u8 :ret :void) {:fn f}]
    [unsupported-comptime (sig ^:comptime a :string :ret :void)]
    [unknown-zig-option (with-options {:zig/optimise :Debug}) {:key :zig/optimise :message ":zig/optimise is not an option here. Did you mean :zig/optimize?"}]
    [unknown-zig-option (zig-deps {:c/links "m"})]
    [unknown-zig-option (defnz f [:ret :void] {:zig/file "a.zig" :clj-zig/error :throw})]
    [inferred-fn-not-found (in-file "(defnz f)" "// fn f() void {}") {:name "f"}]
    [contract-policy-needed (in-file "(defnz f)" "fn f() ![]u8 {}") {:name "f" :ret "[]u8"}]
    [contract-policy-needed (in-file "(defnz f)" "fn f(a: std.mem.Allocator) !*H {}")]
    [contract-policy-needed (in-file "(defnz f)" "fn f(a: std.mem.Allocator, h: *H) void {}")]
    [not-inferable (in-file "(defnz f)" "fn f(_: anytype) void {}") {:name "f"}]
    [malformed-importz (importz {})]
    [unknown-declaration (in-file "(importz {:zig/file \"a.zig\" :only [\"g\"]})" "pub fn f() void {}") {:name "g"}]
    [not-importable (in-file "(importz {:zig/file \"a.zig\" :only [\"f\"]})" "pub fn f(_: anytype) void {}") {:name "f" :reason "takes anytype"}]
    [malformed-parameter (in-file "(defnz f)" "fn f(u8) void {}") {:param "u8"}]
    [invalid-signature (zig/normalize-signature '(:ret :void)) {:found clojure.lang.PersistentList}]
    [missing-ret (sig a :u8) {:signature [a :u8]}]
    [extra-ret (sig :ret :u8 :ret :u8) {:ret-positions [0 2]}]
    [empty-ret (sig :ret)]
    [misplaced-ret (sig :ret :u8 a :u8)]
    [uneven-signature (sig a :ret :u8)]
    [invalid-binding (sig [a b] :u8 :ret :u8) {:binding [a b]}]
    [misplaced-rest (sig & xs :u8 a :u8 :ret :u8)]
    [unknown-type (sig a "u8" :ret :u8) {:clj-zig/type-form "u8"}]
    [unknown-scalar (sig a :int :ret :u8)]
    [malformed-compound (sig a [:slice :mut :u8] :ret :u8)]
    [malformed-compound (sig a [:array -1 :u8] :ret :u8)]
    [malformed-error-set (sig :ret [:error-union :e :u8]) {:error-set :e}]
    [unknown-type-name (sig a :void b [:slice Nope] :ret :u8) {:type-name Nope}]
    [unknown-field (sig {a :b} {:a :u8} :ret :u8) {:field :b}]
    [reserved-binding (sig __a :u8 :ret :u8) {:binding __a}]
    [name-collision (sig a-b :u8 a_b :u8 :ret :u8)]
    [name-collision (deftypez T [a-b :u8 a_b :u8])]
    [name-collision (defenumz T [a-b 0 a_b 1])]
    [too-many-parameters (eval (concat '(sig) (mapcat (fn [_] [(gensym) :u8]) (range 57)) [:ret :void]))]
    [too-deep (zig/normalize-type (nth (iterate #(vector :nilable %) :u8) 100000))]
    [too-deep (do (deftypez T0 [a :u8]) (dotimes [i 200] (eval (list 'deftypez (symbol (str "T" (inc i))) ['a (symbol (str "T" i))]))))]
    [too-large (deftypez T [a [:array 2000000000 :u64]])]
    [void-argument (sig a :void :ret :u8)]
    [noreturn-return (sig :ret :noreturn)]
    [unsupported-optional (sig a [:optional :string] :ret :u8)]
    [unsupported-error-union (sig a [:error-union E :u8] :ret :u8)]
    [unsupported-ownership (sig a [:owned [:slice :u8]] :ret :u8)]
    [unsupported-ownership (sig :ret [:owned :i64])]
    [unsupported-ownership (sig :ret [:borrowed Kind])]
    [unsupported-ownership (sig :ret [:owned [:ptr :u8]])]
    [unsupported-bytes (sig :ret [:bytes [:slice :i32]])]
    [unsupported-primitive-array (sig :ret [:primitive-array [:slice Point]])]
    [unsupported-segment (sig :ret [:segment [:slice :u8]])]
    [unsupported-handle (sig :ret [:handle :u8])]
    [unsupported-stream-argument (sig a [:stream :u8 of It] :ret :u8)]
    [unsupported-stream (sig :ret [:stream :u8 of Point]) {:iter-type Point}]
    [unsupported-element (sig :ret [:owned [:slice :const :void]]) {:indirection :slice :element {:kind :scalar :name :void}}]
    [mutable-struct-slice (sig a [:slice Named] :ret :u8) {:element {:kind :named :name Named}}]
    [unsupported-return-kind (sig :ret [:slice :u8])]
    [unsupported-return-kind (sig :ret [:manyptr :u8])]
    [unsupported-carrier (sig a :f128 :ret :u8)]
    [unsupported-arena (sig a :arena :ret [:owned [:handle H]])]
    [unsupported-arena (sig a :arena :ret [:stream :u8 of It])]
    [unsupported-out (sig n [:out :u8] :ret [:stream :u8 of It])]
    [unsupported-callback (sig :ret [:fn [] :u8])]
    [unsupported-critical (defnz f {:clj-zig/critical true} [g [:fn [] :u8] :ret :u8] "")]
    [unsupported-raw (in-file "(defnz f {:zig/raw true} [a :arena :ret :u8])" "")]
    [malformed-fields (deftypez T [a]) {:type T}]
    [malformed-members (defenumz T [a 0 b 0])]
    [bad-field-name (deftypez T [:a :u8]) {:field :a}]
    [unknown-field (deftypez T [a [:slice Nope]]) {:type T :field a :clj-zig/type-form [:slice Nope]}]
    [unsupported-field (defrecordz T [a [:manyptr :u8]]) {:type T :field a}]
    [unsupported-packed-field (deftypez T [a :string] {:packed true})]
    [recursive-type (deftypez T [a [:nilable T]])]
    [recursive-type (defunionz T [a [:slice T] b [:array 1 T]])]
    [bad-enum-backing (defenumz T [a 0] {:backing :f32}) {:backing :f32}]
    [non-integer-member (defenumz T [a 0.5]) {:member a}]
    [enum-value-overflow (defenumz T [a 256] {:backing :u8}) {:member a :value 256 :lo 0 :hi 255}]
    [no-namespace-file (defnz f [:ret :void])]
    [zig-file-not-found (defnz f [:ret :void] {:zig/file "no.zig"}) {:clj-zig/file "no.zig"}]
    [unsupported-encoding (in-file "(defnz f)" (.getBytes "fn" "UTF-16"))]
    [namespace-mismatch (in-file "(defnz f [:ret :void])" "//!clj-zig:  other.ns") {:clj-zig/declared "other.ns"}]
    [entry-name-needed (in-file "(defnz ok? [:ret :void])" "")]
    [bad-optimize-mode (zig-deps {:zig/optimize :fast}) {:mode :fast}]
    [bad-track-allocations (with-options {:zig/track-allocations 1}) {:value 1}]
    [bad-option (with-options {:clj-zig/errors :raise})]
    [unsupported-zig-version (zig-deps {:zig/version "0.15.2"}) {:value "0.15.2" :supported ["0.16.0" "0.17.0"]}]
    [bad-modules (zig-deps {:zig/modules []})]
    [bad-module-name (zig-deps {:zig/modules {:m {:path "m.zig"}}}) {:module :m}]
    [reserved-module-name (zig-deps {:zig/modules {"std" {:path "m.zig"}}})]
    [bad-module-ref (zig-deps {:zig/modules {"m" "m.zig"}})]
    [module-missing-root (zig-deps {:zig/modules {"m" {:git/sha "a"}}})]
    [module-zig-version-mismatch (zig-deps {:zig/modules {"m" {:path "m.zig" :zig/version "0.1"}}}) {:requested "0.1" :pinned "0.16.0"}]
    [module-not-checked-out (with-options {:zig/modules {"m" {:git/sha "a" :root "r.zig"}}}) {:modules ["m"]}]
    [unsafe-path-component ((requiring-resolve 'clj-zig.bake/bake!) {:ns 'a :targets [{:id ".."}]}) {:component :target}]
    [invalid-spec (zig/build-spec {:signature [:ret :void]})]
    [unsupported-source-type (zig/generate-source '{:ns a :name b :params [] :ret {:kind :scalar :name :f80}} "")]
    [not-recompilable (zig/recompile! take-all)]
    [not-recompilable (zig/recompile! #'inc)]
    [zig/compile-failed (sig :ret :u8) {:zig/exit-code 1 :signature [:ret :u8] :body ""}]
    [zig/panic ((defnz f [:ret :void] "@panic(\"p\");")) {:zig/message "p"}]
    [zig/error ((defnz f {:clj-zig/errors :throw} [:ret [:error-union anyerror :void]] "return error.E;")) {:zig/error :E}]
    [arity ((defnz f [^:comptime n :u8 :ret :u8] "return n;")) {:expected 1 :actual 0}]
    [comptime-nil-value ((defnz f [^:comptime n :u8 :ret :u8] "return n;") nil) {:param n}]
    [nil-argument (call-with 4 nil) {:param pt :type Point}]
    [nil-collection-argument (call-with 2 nil) {:param p :kind "ptr"}]
    [type-mismatch (call-with 0 1.5) {:param n :expected :u8 :actual java.lang.Double}]
    [type-mismatch (call-with 7 (int-array 1)) {:expected "byte[]" :actual "[I"}]
    [out-of-range (call-with 0 256)]
    [embedded-nul ((defnz f [s :c-string :ret :u8] "return s[0];") "a\u0000") {:param s :index 1}]
    [string-argument (call-with 1 5)]
    [pointer-arity (call-with 2 (byte-array 2)) {:expected 1 :actual 2}]
    [array-length (call-with 3 []) {:expected 1 :actual 0}]
    [missing-field (call-with 4 {}) {:type Point :field x}]
    [unknown-enum-member (call-with 5 :b) {:type Kind :member :b}]
    [unknown-union-member (call-with 6 [:b]) {:union Shape :members [:none]}]
    [too-long (call-with 7 (range 1000000000000))]
    [bad-segment (call-with 7 (with-open [a (java.lang.foreign.Arena/ofConfined)] (.allocate a 1)))]
    [handle-type-mismatch ((defnz f [x [:handle H] :ret :u8] "return x.n;") 1) {:expected H :actual 1}]
    [stream-consumed (vec (doto ((defnz f [:ret [:stream :u8 of It]] "return &it;")) vec))]
    [corrupt-native-length ((defnz f [:ret :string] "return @as([*]const u8, \"\")[0 .. 1 << 40];")) {:length 1099511627776}]])

(def ^:private shown-elsewhere
  '{clj-zig.ownership-test [dangling-return foreign-allocation leak not-tracking]
    clj-zig.handles-test [handle-closed stale-handle]
    clj-zig.callbacks-test [callback-misused]
    clj-zig.statuses-test [failed-status]
    clj-zig.native-values-test [needs-keep opaque-handle out-of-bounds read-only]
    clj-zig.declared-values-test [unknown-length unsupported-native-type]
    clj-zig.faults-test [zig/fault]
    clj-zig.importz-options-test [invalid-utf8]
    clj-zig.lasting-state-test [unknown-namespace]
    clj-zig.foreign-test [native-access-disabled]
    clj-zig.cache-test [cache-unusable shell-failure zig-file-unreadable]
    clj-zig.load-test [out-of-memory]
    clj-zig.c-sources-test [c-source-not-found]
    clj-zig.packages-test [bad-package package-not-found package-failed]
    lanes.jdks-test [unsupported-jdk]
    lanes.libraries-test [package-hash-missing]
    clj-zig.bake-test [bake-corrupt stale-bake target-not-bakeable target-not-baked unsupported-bake-format]})

(defn- qualify [code]
  (keyword (or (namespace code) "clj-zig") (name code)))

(deftest each-mistake-has-its-code
  (let [ns (support/fresh-ns)]
    (apply support/eval-in ns declarations)
    (doseq [[code form data] rows
            :let [actual (failure (support/eval-in ns form))
                  expected (assoc data :error/code (qualify code) :level :error)]]
      (testing form
        (is (= expected (update-vals (select-keys actual (keys expected)) #(if (class? %) (symbol (.getName %)) %))))))))

(deftest a-repl-shows-our-message-at-the-users-place
  (let [ns (support/fresh-ns)
        shown #(try (support/eval-in ns %) (catch Exception e (main/err->msg e)))]
    (support/eval-in ns '(defnz less [n :u8 :ret :u8] "return n - 1;") '(defn caller [n] (less n)))
    (is (re-find #"at scratch\d+/less \(body of less:1\)\.\nZig panic in .*integer overflow" (shown '(caller 0))))
    (is (re-find #"at scratch\d+/caller .*\nThe argument n " (shown '(caller 256))))
    (testing "and not that of an exception of the JDK's beneath it"
      (is (re-find #"there is no such file" (shown '((requiring-resolve 'clj-zig.foreign/library-lookup) "absent")))))))

(deftest the-manual-lists-exactly-these-codes
  (let [tested (set (map qualify (concat (map first rows) (mapcat val shown-elsewhere))))
        listed (set (map (comp keyword second) (re-seq #"(?m)^\| `:([a-z-]+/[a-z\d-]+)`" (slurp (io/file "doc/errors.md")))))]
    (is (= #{} (set/difference tested listed) (set/difference listed tested)))))
