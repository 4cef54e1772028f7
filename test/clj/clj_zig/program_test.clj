(ns clj-zig.program-test
  "A namespace is one Zig program: one instance of each global, however it is loaded."
  (:require
   [clj-zig :as zig]
   [clj-zig.support :as support :refer [code eval-in failure fresh-ns temp-dir write!]]
   [clojure.java.io :as io]
   [clojure.string :as str]
   [clojure.test :refer [deftest is testing]])
  (:import
   (java.io StringWriter)))

(defn- noticing
  "The value of `f`, and the notices about state that it gave."
  [f]
  (binding [*err* (StringWriter.)]
    [(f) (filterv #(re-find #"state again|own copy|away from" %) (str/split-lines (str *err*)))]))

(defn- load-in
  "Loads the forms as a file beside `files`, and returns the last value."
  [ns dir files forms]
  (write! dir (assoc files "program.clj" (support/forms-text forms)))
  (binding [*ns* ns]
    (load-file (str (io/file dir "program.clj")))))

(defn- libraries [ns & names]
  (mapv #(zig/library (ns-resolve ns %)) names))

(def ^:private counter
  '[(defz state "var n: i64 = 0;")
    (defnz bump! [:ret :void] "n += 1;")
    (defnz current [:ret :i64] "return n;")])

(def ^:private files
  {"program.zig" "var total: i64 = 0;
                  fn add_to_file() void { total += 1; }
                  pub fn file_total() i64 { return total; }"
   "sub/shared.zig" "pub var hits: i64 = 0;"
   "sub/other.zig" "fn hit() void { @import(\"shared.zig\").hits += 1; }"
   "module.zig" "pub fn Cell(comptime T: type) type { return struct { pub var value: T = 0; }; }
                 pub fn Tally(comptime T: type) type { return struct { pub var value: i64 = @sizeOf(T) - 1; }; }"})

(def ^:private everywhere
  "Each kind of global is written, and only then is its reader defined."
  '[(zig-deps {:zig/modules {"m" {:path "module.zig"}}})
    (defz state "const Box = struct { var held: i64 = 0; };
                 fn ticket() i64 { const S = struct { var next: i64 = 0; }; S.next += 1; return S.next; }
                 const marker: u8 = 7; const greeting = \"hello\";")
    (defnz write! [:ret :i64] "Box.held += 1; @import(\"m\").Cell(i64).value += 1; return ticket();")
    (defnz add-to-file [:ret :void])
    (defnz hit [:ret :void] {:zig/file "sub/other.zig"})
    (defnz addresses [:ret [:array 2 :usize]] "return .{ @intFromPtr(&marker), @intFromPtr(greeting.ptr) };")
    (do (write!) (add-to-file) (hit))
    (def Count :i64)
    (deftypez Seen [held Count ticket Count cell Count hits Count total Count])
    (defnz seen [:ret Seen]
      (str "return .{ .held = Box.held, .ticket = ticket(), .cell = @import(\"m\").Cell(i64).value,"
           ".hits = @import(\"sub/shared.zig\").hits, .total = @import(\"program.zig\").file_total() };"))
    (defnz again [:ret [:array 2 :usize]] "const m = &marker; return .{ @intFromPtr(m), @intFromPtr(greeting.ptr) };")])

(deftest a-file-has-one-instance-of-every-global-and-one-library
  (let [ns (fresh-ns)]
    (is (= [[{:held 1 :ticket 2 :cell 1 :hits 1 :total 1} true] []]
           (noticing #(load-in ns (temp-dir) files (conj everywhere '[(seen) (= (addresses) (again))])))))
    (is (apply = (libraries ns 'write! 'add-to-file 'hit 'addresses 'seen 'again)))))

(deftest so-do-forms-that-are-evaluated-one-at-a-time
  (let [ns (fresh-ns)
        file (str (io/file (write! (temp-dir) (assoc files "program.clj" "")) "program.clj"))
        [_ notices] (noticing #(binding [*ns* ns *file* file] (run! eval everywhere)))]
    (is (= 1 (count notices)))
    (is (re-find #"Box\.held, hits, module\.Cell\(i64\)\.value, ticket\.S\.next, total" (str notices)))
    (is (= [{:held 1 :ticket 2 :cell 1 :hits 1 :total 1} true]
           (eval-in ns '(do (write!) (add-to-file) (hit)) '[(seen) (= (addresses) (again))])))))

(deftest a-redefinition-rebuilds-those-that-share-its-state-and-no-others
  (let [ns (fresh-ns)
        others '[(defz more "var m: i64 = 0; const table = [_]i64{ 1, 2, 3 };")
                 (defnz other! [i :usize :ret :i64] "m += table[i]; return m;")
                 (defnz pure [i :usize :ret :i64] "return table[i];")]
        _ (load-in ns (temp-dir) {} (concat counter others '[(bump!) (other! 0)]))
        current @(ns-resolve ns 'current)]
    (testing "a function without state disturbs nothing"
      (is (= [[-2 1] []] (noticing #(eval-in ns '(defnz pure [i :usize :ret :i64] "return -table[i];") '[(pure 1) (current)])))))
    (testing "nor does one that is unchanged"
      (is (= [1 []] (noticing #(eval-in ns (second counter) '(current))))))
    (let [[value notices] (noticing #(eval-in ns '(defnz bump! [:ret :void] "n += 10;") '(bump!) '[(current) (other! 0)]))]
      (is (= [10 2] value))
      (is (= 10 (current)) "a function value that was taken earlier moves too")
      (is (= [true] (mapv #(str/ends-with? % ": n.") notices))))
    (is (apply = (libraries ns 'bump! 'current)))
    (testing "an earlier build does not bring its old state back"
      (is (= [1 10 1] (first (noticing #(mapv (fn [step]
                                                (eval-in ns (list 'defnz 'bump! [:ret :void] (str "n += " step ";")) '(bump!) '(current)))
                                              [1 10 1]))))))
    (testing "a failure changes nothing"
      (is (= [:zig/compile-failed 1] [(code (eval-in ns '(defnz bump! [:ret :void] "n += true;"))) (current)])))))

(deftest a-changed-variable-brings-its-other-functions-along
  (let [ns (fresh-ns)]
    (noticing
      (fn []
        (eval-in ns '(defz k "const k = 1;") (first counter) (second counter) '(defnz scaled [:ret :i64] "return n * k;"))
        (testing "but other declarations stay as they were"
          (is (= 2 (eval-in ns '(defz k "const k = 2;") '(defnz bump! [:ret :void] "n += k;") '(bump!) '(scaled)))))
        (is (= 204 (eval-in ns '(defz state "var n: i64 = 100;") '(defnz bump! [:ret :void] "n += k;") '(bump!) '(scaled))))))
    (testing "unless they no longer compile"
      (let [[value notices] (noticing #(eval-in ns '(defz state "var n: f64 = 0;") '(defnz bump! [:ret :void] "n += 0.5;") '(bump!) '(scaled)))]
        (is (= 204 value))
        (is (re-find #"own copy of n, apart from that of .*scaled" (str notices)))))))

(deftest names-that-collide-only-in-one-library-mean-what-they-mean-alone
  (let [ns (fresh-ns)]
    (is (= [[10 20 1 2 5 :n] []]
           (noticing
             #(load-in ns (temp-dir)
                       {"a.zig" "//! A.\nconst std = @import(\"std\"); fn own() i64 { return 10; } fn a() i64 { return own() + total; }"
                        "b.zig" "//! B.\nconst std = @import(\"std\"); fn own() i64 { return 20; } fn b() i64 { return @This().own() + total; }"}
                       '[(defz state "var total: i64 = 0; var n: i64 = 0; const k = 1; const E = enum { n, k };")
                         (defnz a [:ret :i64] {:zig/file "a.zig"})
                         (defnz b [:ret :i64] {:zig/file "b.zig"})
                         (defnz one [:ret :i64] "return k + n;")
                         (defz later "const k = 2;")
                         (defnz two [:ret :i64] "return k + n;")
                         (defnz set-total! [n :i64 :ret :void] "total = n;")
                         (defnz sum [:ret :i64] "const s = .{ .n = n }; return s.n + total;")
                         (defnz member [:ret :string] "return @tagName(if (n == 0) E.n else E.k);")
                         [(a) (b) (one) (two) (do (set-total! 5) (sum)) (keyword (member))]]))))
    (is (apply = (libraries ns 'a 'b 'one 'two 'set-total! 'sum)))))

(deftest a-compile-error-is-thrown-at-its-own-form
  (let [ns (fresh-ns)
        forms (concat counter '[(bump!) (defnz broken [:ret :i64] "return n + true;") (defnz later [:ret :i64] "return n;")])]
    (is (= [:zig/compile-failed "broken" 5]
           ((juxt :error/code (comp name :var) :line) (failure (load-in ns (temp-dir) {} forms)))))
    (is (= [1 nil] [(eval-in ns '(current)) (ns-resolve ns 'later)]))))

(deftest a-panic-has-its-own-line-in-a-shared-library
  (let [ns (fresh-ns)
        forms '[(defnz first-one [x :u8 :ret :u8] "return x + 255;") (defnz second-one [x :u8 :ret :u8] "return x - 2;")]
        dir (temp-dir)
        lines #(mapv (fn [f] (:line (failure (eval-in ns (list f 1))))) '[first-one second-one])]
    (load-in ns dir {} forms)
    (is (= [1 2] (lines)))
    (load-in ns dir {} (cons "\n" forms))
    (is (= [3 4] (lines)) "and follows its form")))

(deftest arities-and-declared-instances-share-too
  (let [ns (fresh-ns)
        step "(defnz step! {:clj-zig/comptime-values [[2] [3]]} [^:comptime by :i64 :ret :i64] \"n += by; return n;\")"]
    (is (= [[1 1 3 6] []]
           (noticing #(load-in ns (temp-dir) {}
                               [(first counter)
                                step
                                '(defnz f ([:ret :i64] "return n;") ([x :i64 :ret :i64] "n = x; return n;"))
                                '[(f 1) (f) (step! 2) (step! 3)]]))))
    (testing "where sharing cannot be had, one notice says so"
      (let [[value notices] (noticing #(eval-in ns '[(step! 7) (step! 8) (f)]))]
        (is (= [7 8 6] value))
        (is (= [true] (mapv #(str/includes? % "own copy of n,") notices)))))))

(deftest different-options-are-different-instances-and-say-so
  (let [[value notices] (noticing #(apply support/evaluate
                                          (concat counter
                                                  '[(bump!)
                                                    (defnz fast {:zig/optimize :ReleaseFast} [:ret :i64] "return n;")
                                                    [(current) (fast)]])))]
    (is (= [1 0] value))
    (is (= [true] (mapv #(boolean (re-find #"own copy of n, .* build options differ" %)) notices)))))

(deftest a-function-made-from-data-is-a-program-of-its-own-and-says-so
  (let [ns (doto (fresh-ns) (as-> ns (apply eval-in ns counter)))
        make #(zig/fn (zig/build-spec {:ns (ns-name ns) :name 'alone :signature [:ret :i64]}) %)
        [value notices] (noticing #(vector ((make "n += 5; return n;"))
                                           ((make "const S = struct { var own: i64 = 0; }; S.own += 1; return S.own;"))
                                           (eval-in ns '(current))))]
    (is (= [5 1 0] value))
    (is (= [true] (mapv #(str/includes? % "alone has its own copy of n,") notices)))))

(deftest a-file-of-both-a-body-and-a-module-is-compiled-twice-and-says-so
  (let [[value notices] (noticing #(load-in (fresh-ns) (temp-dir)
                                            {"lib/root.zig" "pub const tally = @import(\"parts/tally.zig\");"
                                             "lib/parts/tally.zig" "var n: i64 = 0; pub fn bump() i64 { n += 1; return n; }"}
                                            '[(zig-deps {:zig/modules {"lib" {:path "lib/root.zig"}}})
                                              (defnz bump [:ret :i64] {:zig/file "lib/parts/tally.zig"})
                                              (defnz through-module [:ret :i64] "return @import(\"lib\").tally.bump();")
                                              [(bump) (through-module)]]))]
    (is (= [1 1] value))
    (is (= [true] (mapv #(str/includes? % "own copy of n,") notices)))))

(deftest a-variable-of-another-namespace-is-a-copy-and-says-so
  (let [home (doto (fresh-ns) (eval-in '(defz pool "const Item = struct { id: u8 }; var made: u8 = 0;")))
        [_ notices] (noticing #(support/evaluate (list 'defnz 'made ['_ [:handle (symbol (str home) "Item")] :ret :u8] "return made;")))]
    (is (= [true] (mapv #(str/includes? % (str "own copy of made, apart from that of " home)) notices)))))

(deftest loading-a-file-again-starts-only-the-state-whose-functions-changed
  (let [ns (fresh-ns)
        dir (temp-dir)
        load (fn [step plain]
               (noticing #(load-in ns dir {"program.zig" (str "var m: i64 = 0; fn step() void { m += " step "; } fn steps() i64 { return m; }")}
                                   (concat counter
                                           [(list 'defnz 'plain [:ret :i64] (str "return " plain ";"))]
                                           '[(defnz step [:ret :void]) (step) (bump!) (defnz steps [:ret :i64]) [(current) (steps) (plain)]]))))]
    (is (= [[1 1 7] []] (load 1 7)))
    (is (= [[2 2 8] []] (load 1 8)))
    (let [[value notices] (load 5 8)]
      (is (= [[3 5 8] [true]] [value (mapv #(str/ends-with? % ": m.") notices)])))))

(deftest a-handle-keeps-a-constants-address-and-outlives-its-move
  (let [ns (fresh-ns)
        ask (fn [body] (list 'defnz 'ask '[o [:handle Obj] :ret [:array 2 :u8]] body))
        [value notices] (noticing #(eval-in ns
                                            '(defz kinds "const Kind = struct { n: u8 }; const kind: Kind = .{ .n = 7 }; const Obj = struct { kind: *const Kind };")
                                            '(defnz make [:ret [:handle Obj]] "const o = std.heap.c_allocator.create(Obj) catch unreachable; o.kind = &kind; return o;")
                                            (ask "return .{ @intFromBool(o.kind == &kind), o.kind.n };")
                                            '(def old (make))
                                            '(def before (ask old))
                                            (ask "return .{ @intFromBool(&kind == o.kind), o.kind.n };")
                                            '[before (ask old) (ask (make))]))]
    (is (= [[1 7] [0 7] [1 7]] value))
    (is (= [true] (mapv #(str/includes? % "moves kind away") notices)))))

(deftest what-follows-an-import-is-built-with-it
  (is (= [1 []]
         (noticing #(load-in (fresh-ns) (temp-dir) {"hits.zig" "pub var hits: i64 = 0; pub fn hit() void { hits += 1; }"}
                             '[(importz {:zig/file "hits.zig" :only ["hit"]})
                               (hit)
                               (defnz hits [:ret :i64] "return @import(\"hits.zig\").hits;")
                               (hits)])))))

(deftest inferred-functions-are-built-together-too
  (is (= [1 []]
         (noticing #(load-in (fresh-ns) (temp-dir) files
                             '[(defnz add-to-file) (add-to-file) (defnz file-total) (file-total)])))))

(deftest a-variable-is-one-whichever-file-a-build-declares-it-in
  (let [tally (fn [type] (str "@import(\"m\").Tally(" type ").value"))
        outcome (fn [declaration variable]
                  (let [dir (write! (temp-dir) (assoc files "program.clj" "" "a.zig" (str "fn seen() i64 { return " variable "; }")))]
                    (noticing #(binding [*ns* (fresh-ns) *file* (str (io/file dir "program.clj"))]
                                 (run! eval [(first everywhere)
                                             declaration
                                             (list 'defnz 'bump! [:ret :void] (str variable " += 1;"))
                                             '(defnz seen [:ret :i64] {:zig/file "a.zig"})])
                                 (eval '(do (bump!) (seen)))))))]
    (testing "in a type whose name ends as the file's does"
      (is (= [1 []] (outcome '(defz state "const Data = struct { var n: i64 = 0; };") "Data.n"))))
    (testing "in a generic's instance for one of the namespace's types"
      (is (= [1 []] (outcome '(defz id "const Id = enum(u8) { _ };") (tally "Id")))))
    (testing "and if each file has that type for itself, a notice says so"
      (is (re-find #"own copy of module\.Tally\(Id\)\.value"
                   (str (second (outcome '(deftypez Id [n :u8]) (tally "Id")))))))))
