(ns clj-zig.importz-test
  "Whole Zig files and modules."
  (:require
   [clj-zig :as zig]
   [clj-zig.doc :as doc]
   [clj-zig.support :as support :refer [code eval-in failure fresh-ns message temp-dir write!]]
   [clojure.edn :as edn]
   [clojure.java.io :as io]
   [clojure.string :as str]
   [clojure.test :refer [are deftest is testing]])
  (:import
   (java.io ByteArrayOutputStream StringWriter)))

(defn- importing
  "Evaluates forms in a new namespace. Gives it, the last value, and what was said on `*err*`."
  [& forms]
  (binding [*err* (StringWriter.)]
    (let [ns (fresh-ns)]
      {:ns ns :result (apply eval-in ns forms) :said (str *err*)})))

(def ^:private geo
  (delay (importing '(importz {:zig/file "test/resources/importz/geo.zig"
                               :signatures {"remainder" [a :u32 b :u32 rest [:out :u32] :ret :u32]}}))))

(def ^:private stores
  (delay (importing '(zig-deps {:zig/track-allocations true})
                    '(importz "test/resources/importz/stores.zig"))))

(defmacro ^:private gives [import & pairs]
  `(are [form# expected#] (= expected# (eval-in (:ns @~import) 'form#)) ~@pairs))

(deftest a-function-has-its-name-comment-and-parameters
  (let [about #(select-keys (meta (ns-resolve (:ns @geo) %)) [:doc :arglists])]
    (is (= {:doc "Whether the year has 366 days.\nIt knows of centuries.\n\nfn isLeap(year: Year) bool" :arglists '([year])}
           (about 'is-leap)))
    (is (= '([self by-factor]) (:arglists (about 'point-scaled-by))))
    (is (= '([word times]) (:arglists (about 'repeated))))
    (is (= "How deep a tree may be." (:doc (about 'max-depth))))
    (testing "through an alias and an instance of a generic"
      (is (= '([c]) (:arglists (about 'is-digit))))
      (is (str/starts-with? (:doc (about 'bytes-swapped)) "The other way round."))))
  (is (= '[year :u16 :ret :bool] (zig/signature (ns-resolve (:ns @geo) 'is-leap)))))

(deftest clj-kondo-is-told-the-imported-names
  (let [ns (ns-name (:ns @geo))
        config (edn/read-string (slurp (doc/emit-kondo-config! ns (temp-dir))))]
    (is (= (sort (:imported (:result @geo))) (get-in config [:config-in-ns ns :linters :unresolved-symbol :exclude])))
    (is (some #{(symbol (str ns) "is-leap")} (get-in config [:linters :unresolved-var :exclude])))))

(deftest constants-are-values
  (gives geo
    [max-depth KV_FULL greeting ratio primes] [12 -3 "grüß \"dich\"\n" 0.25 [2 3 5]]
    [default-shape no-shape] [[:circle 1.5] [:nothing]]
    point-origin {:visible true :x 0.0 :y-offset 0.0 :size :large}))

(deftest data-crosses-as-maps-keywords-and-vectors
  (gives geo
    (point-scaled-by {:x 1 :y-offset 2 :size :very-small :visible false} 2) {:visible false :x 2.0 :y-offset 4.0 :size :very-small}
    (total [{:x 1} {:x 2 :y-offset 3}]) 6.5
    (spot-sum {:x 1}) 1.5
    (let [one (object-array [{:x 1}])] (point-hide one) (:visible (first one))) false
    (map echo-shape [[:circle 2] [:nothing]]) [[:circle 2.0] [:nothing]]
    (update (echo-shape [:named-box {:name "a" :corner {:x 3}}]) 1 update :corner :x) [:named-box {:name "a" :name-len 0 :corner 3.0}]
    (echo-flags {:level 5}) {:is-on true :level 5 :_ 0}
    (expr-value [:sum [[:number 1] [:negated [:number 3]]]]) -2
    (bytes-swapped {:first 1 :second 2}) {:first 2 :second 1}
    (divide 7 2) [3 1]
    (doubled [1 2] [3 4]) [[2.0 4.0] [3 4]]
    (remainder 7 2) [3 1]
    (vec (doto (byte-array 2) stamp)) [1 2]
    (try (stamp (byte-array 1)) (catch Exception e (re-find #"must have 2 elements" (ex-message e)))) "must have 2 elements"
    (words-next {:text "a b"}) ["a" {:text "b"}]
    (repeated "ab" 2) ["ab" "ab"]
    (count-if ["a" "bb"] #(= 2 (count %))) 1))

(deftest a-field-with-a-default-may-be-left-out-and-nil-is-not-that
  (gives geo
    (echo-query {}) {:title "untitled" :limit 10 :tags [] :scratch [1 2] :id 4}
    (echo-query {:title "t" :limit nil :tags ["a"] :id 9}) {:title "t" :limit nil :tags ["a"] :scratch [1 2] :id 9})
  (is (= :clj-zig/missing-field (code (eval-in (:ns @geo) '(point-sum {}))))))

(deftest errors-are-thrown-and-streams-are-streams
  (is (= {:error/code :zig/error :zig/error :DivisionByZero}
         (select-keys (failure (eval-in (:ns @geo) '(divide 1 0))) [:error/code :zig/error])))
  (let [out (ByteArrayOutputStream.)]
    ((ns-resolve (:ns @geo) 'copy-upper) (io/input-stream (.getBytes "abc")) out)
    (is (= "ABC" (str out)))))

(deftest a-defnz-names-the-files-own-types-and-shares-its-state
  (let [ns (:ns @geo)]
    (binding [*err* (StringWriter.)]
      (eval-in ns '(defnz summed [p Spot year Year :ret Point]
                     "_ = geo_zig.isLeap(year); return p.scaledBy(p.sum());")))
    (is (= [2.0 2]
           (eval-in ns '(let [before (call-count)]
                          (is-leap 2000)
                          [(:x (summed {:x 1 :y-offset 1} 1)) (- (call-count) before)]))))))

(deftest what-cannot-cross-is-skipped-with-its-reason
  (let [{:keys [result said]} @geo]
    (is (= {"print" "takes anytype"
            "List" "is generic"
            "wide" "takes f128"
            "calls" "is a variable"
            "removed" "does not compile: this is gone (geo.zig:199)"
            "broken" "does not compile: expected type 'i32', found '*const [9:0]u8' (geo.zig:192)"
            "brokenInline" "does not compile: expected type 'i32', found '*const [9:0]u8' (geo.zig:196)"}
           (dissoc (:skipped result) "unlinked")))
    (is (re-find #"undefined symbol: _?defined_nowhere" (get-in result [:skipped "unlinked"])))
    (is (every? (set (:imported result)) '[is-leap max-depth Point point-scaled-by]))
    (is (not-any? #{'private} (:imported result)))
    (is (str/includes? said "Skipped broken of"))
    (testing "and a name of clojure.core just works"
      (is (= 5 (eval-in (:ns @geo) '(max 5 2))))
      (is (not (str/includes? said "WARNING"))))))

(defmacro ^:private balanced-gives [& pairs]
  `(support/balanced (fn [] (gives stores ~@pairs))))

(deftest a-value-with-a-deinit-is-a-handle-that-closes-once
  @stores
  (balanced-gives
    (let [before (closed-so-far)
          stack (stack-empty)]
      (run! #(stack-push stack %) [3 1 2])
      [(stack-depth stack) (stack-view stack) (stack-sorted stack) (stack-describe stack) (stack-to-owned-slice stack)
       (do (.close stack) (.close stack) (- (closed-so-far) before))
       (resolve 'stack-deinit)])
    [3 [3 1 2] [1 2 3] "3 deep" [3 1 2] 1 nil]

    (with-open [numbers (numbers-empty)] (numbers-append-slice numbers [1 2]) (numbers-pop numbers)) 2
    (with-open [session (session-create 9)] (session-number session)) 9
    (free-cell (new-cell 4)) 4
    (careless 100) 100))

(deftest what-may-be-kept-outlives-the-call
  @stores
  (balanced-gives
    (with-open [index (index-init "first name")]
      (doseq [n (range 50)] (index-put index (str "key " n) n))
      [(index-title index) (mapv #(index-get index (str "key " %)) [0 49 50])])
    ["first name" [0 49 nil]]

    (with-open [roster (roster-init ["ann" "bob"])
                token (token-create "word")]
      (roster-enrol roster "cyd")
      (overwrite (apply str (repeat 200 "x")))
      [(roster-joined roster) (token-text token)])
    ["ann bob cyd" "word"]

    (try (index-init "") (catch Exception e (:zig/error (ex-data e)))) :Nameless
    (with-open [copy (with-open [roster (roster-init ["ann"])] (roster-intern roster "bob") (roster-clone roster))]
      (overwrite "xxx")
      (roster-joined copy))
    "ann bob"
    (with-open [stack (stack-adopt (long-array [1 2]))] (stack-grow stack 100) (take 2 (stack-view stack))) [1 2])
  (gives stores
    (do (remember "kept") (careless 100) (recall)) "kept"
    (do (adopt-note " mine ") (overwrite "xxxxxx") (recall)) "mine"))

(deftest a-value-that-allocates-itself-keeps-a-copy-too
  (gives stores
    (let [user (user-create "ann")] (overwrite "xxx") (user-label user)) "ann"))

(deftest refresh-follows-an-edit-and-an-older-handle-still-frees-what-it-keeps
  (let [zig #(str "pub const Box = struct { text: []const u8, pub fn deinit(_: *Box) void {} };
                   pub fn box() Box { return .{ .text = \"\" }; }
                   pub fn set(b: *Box, text: []const u8) usize { b.text = text; return " % "; }")
        dir (write! (temp-dir) {"a.clj" "(zig-deps {:zig/track-allocations true}) (importz \"box.zig\") (defnz size)"
                                "box.zig" (zig 1)
                                "a.zig" "fn size() u8 { return 1; }"})]
    ;; `refresh!` goes through every namespace, so this JVM has no others.
    (is (= ['[added box set size] 2 0.5 {:count 0 :bytes 0}]
           (support/in-jvm {:dir dir}
                           '(load-file "a.clj")
                           '(def older (box))
                           (list 'spit "box.zig" (str (zig 2) "pub const added = 3;"))
                           '(spit "a.zig" "fn size(n: f32) f32 { return n; }")
                           '[(mapv (comp :name meta) (zig/refresh!))
                             (set older "kept")
                             (size 0.5)
                             (do (.close older) (zig/live-allocations))])))))

(deftest a-value-that-two-handles-would-close-is-skipped
  (is (str/starts-with? (get-in @stores [:result :skipped "Stack.same"]) "returns a value that may share memory")))

(deftest only-and-exclude-take-names-and-patterns
  (let [{:keys [ns result]} (importing '(importz {:zig/module "std" :only ["ascii.isHex" #"ascii\.to.*er"] :exclude [#".*Upper"]
                                                  :strip-prefix "ascii."}))]
    (is (= '#{is-hex to-lower} (set (:imported result)) (set (keys (ns-publics ns)))))
    (testing "and another part of the same module stands beside it"
      (is (= [true :InvalidCharacter]
             (eval-in ns
                      '(importz {:zig/module "std" :only ["fmt.charToDigit"] :clj-zig/errors :return})
                      '[(is-hex 97) (fmt-char-to-digit 33 10)]))))))

(deftest evaluating-again-follows-the-file-and-a-failure-changes-nothing
  (let [dir (temp-dir)
        ns (fresh-ns)
        evaluate (fn [zig]
                   (write! dir {"a.clj" "(importz \"a.zig\")" "a.zig" zig "n.zig" "pub const n = 2;"})
                   (binding [*ns* ns] (load-file (str dir "/a.clj"))))
        first-file "pub const P = struct { a: u8 }; pub fn f(p: P) u8 { return p.a; } pub fn min() u8 { return 1; }"]
    (evaluate first-file)
    (doseq [[zig expected line] [["pub const P = struct { b: u8 };\npub fn f(p: P) u8 { return p.b }" :zig/compile-failed 2]
                                 ["pub fn f() void {}\nfn g(unused: u8) void {}" :zig/compile-failed 2]
                                 ["pub const P = struct { b: u8 };\n\npub fn f(p: P) u8 { return p.a; }" :zig/compile-failed 3]
                                 ["pub const P = struct { b: u8 }; pub fn aB(_: P) void {} pub fn a_b() void {}" :clj-zig/name-collision nil]]
            :let [thrown (failure (evaluate zig))]]
      (is (= [expected line] ((juxt :error/code :line) thrown)))
      (is (= [7 1 '[a]] (eval-in ns '[(f {:a 7}) (min) (map :name (:fields P))]))))
    (is (= '[P f] (:imported (evaluate "pub const P = struct { b: u8 }; pub fn f(p: P) u8 { return p.b * @import(\"n.zig\").n; }"))))
    (is (= [14 3] (eval-in ns '[(f {:b 7}) (min 3 4)])))))

(deftest inference-uses-the-files-own-types
  (let [zig "const Size = enum { very_small, large };
             const Step = struct { dx: Count, size: Size = .large };
             const Count = std.math.IntFittingRange(0, 1 << 20);
             const List = std.ArrayList(u8);
             fn longer(step: *const Step, io: std.Io, name: [*:0]const u8) struct { Step, [:0]const u8 } {
                 _ = io;
                 return .{ .{ .dx = step.dx + 1, .size = step.size }, std.mem.span(name) };
             }
             fn create() List { return .empty; }
             fn push(list: *List, gpa: std.mem.Allocator, n: u8) !usize { try list.append(gpa, n); return list.items.len; }"
        dir (write! (temp-dir) {"a.clj" "(defnz longer) (defnz create) (defnz push)" "a.zig" zig})
        ns (fresh-ns)]
    (binding [*ns* ns] (load-file (str dir "/a.clj")))
    (is (= [[{:dx 3 :size :large} "é"] 2 '([step name])]
           (eval-in ns '[(longer {:dx 2} "é")
                         (with-open [list (create)] (push list 1) (push list 2))
                         (:arglists (meta #'longer))])))
    (is (= '[list [:handle List] gpa :allocator n :u8 :ret [:error-union anyerror :usize]] (zig/signature (ns-resolve ns 'push))))))

(deftest inference-keeps-the-signatures-of-released-programs
  (let [dir (write! (temp-dir)
                    {"a.clj" "(defnz g) (clj-zig/signature #'g)"
                     "a.zig" "const Count = u64; const Cell = struct { n: u8 }; const Same = Cell;
                              fn f(_: *Cell) void {}
                              fn g(_: ?*Count, _: *const Same, _: *Same, _: []const []u8, _: c_uint) void {}"})]
    (is (= '[_ [:optional [:handle Count]] _ [:handle Same] _ [:handle Same] _ [:slice :const [:slice :u8]] _ :u32 :ret :void]
           (support/load! dir "a.clj")))))

(deftest two-files-share-a-handle-and-may-not-share-a-name
  (let [dir (write! (temp-dir)
                    {"a.zig" "pub const Box = struct { n: u8, pub fn deinit(_: *Box) void {} }; pub fn box() Box { return .{ .n = 3 }; }"
                     "b.zig" "pub fn open(box: *@import(\"a.zig\").Box) u8 { return box.n; }"
                     "c.zig" "pub fn open() void {}"})
        file #(str dir "/" %)
        {:keys [ns result]} (importing `(~'importz ~(file "a.zig")) `(~'importz ~(file "b.zig")) '(with-open [b (box)] (open b)))]
    (is (= 3 result))
    (is (= :clj-zig/name-collision (code (eval-in ns `(~'importz ~(file "c.zig"))))))))

(deftest files-of-one-name-stand-side-by-side-and-a-function-may-have-many-parameters
  (let [parameters (str/join ", " (for [n (range 24)] (str (if (= n 23) "last" "_") ": u8")))
        dir (write! (temp-dir) {"a/util.zig" "pub const P = struct { n: u8 }; pub fn f(_: P) void {}"
                                "b/util.zig" (str "pub fn g(" parameters ") u8 { return last; }")})]
    (is (= [7 23]
           (:result (importing `(~'importz ~(str dir "/a/util.zig"))
                               `(~'importz ~(str dir "/b/util.zig"))
                               '(defnz h [p P :ret :u8] "return p.n;")
                               '[(h {:n 7}) (apply g (range 24))]))))))

(def ^:private enums
  (delay (importing '(importz "test/resources/importz/enums.zig"))))

(deftest an-enum-with-one-member-is-a-keyword
  (gives enums
    (same :only-one) :only-one
    (next-header {:n 1}) {:n 2 :version :only-one :more 7}
    (marked {:version :only-one}) {:version :only-one}
    (flags {:low 3 :version :only-one :high 9}) {:low 9 :version :only-one :high 3}
    [(maybe :only-one) (maybe nil)] [:only-one nil]
    [(wrapped [:version :only-one]) (wrapped [:n 4])] [[:version :only-one] [:n 4]]
    (pair [:only-one :only-one]) [:only-one :only-one]
    (vec (rest-of [:only-one :only-one :only-one])) [:only-one :only-one]
    (through identity) :only-one)
  (is (= :clj-zig/unknown-enum-member (code (eval-in (:ns @enums) '(same :other))))))

(deftest a-non-exhaustive-enum-takes-any-number-that-fits
  (gives enums
    [(next-status :ok) (next-status 201) (next-status 403)] [201 202 :not-found]
    (reply-status {:status 418}) 418
    [(wide 5) (wide 0)] [5 :none])
  (are [form expected] (= expected (code (eval-in (:ns @enums) 'form)))
    (next-status 70000) :clj-zig/out-of-range
    (next-status :teapot) :clj-zig/unknown-enum-member
    (closed 1) :clj-zig/unknown-enum-member))

(deftest a-long-enum-is-not-listed-in-an-error
  (is (str/ends-with? (message (eval-in (:ns @enums) '(architecture :riscv-64))) "the nearest is :riscv64).")))

(deftest types-of-one-name-from-two-modules-meet
  (let [shared "pub const Same = struct { n: u8 }; pub const Box = struct { n: u8, pub fn deinit(_: *Box) void {} };"
        dir (write! (temp-dir)
                    {"a/root.zig" (str shared "pub const Thing = struct { n: u8 = 4 };")
                     "b/root.zig" (str shared "pub const Thing = struct { word: []const u8, n: u8 = 9 };")
                     "both.zig" "const std = @import(\"std\"); const a = @import(\"a\"); const b = @import(\"b\");
                                 pub fn convert(thing: a.Thing) b.Thing { return .{ .word = \"b\", .n = thing.n }; }
                                 pub fn back(thing: b.Thing) a.Thing { return .{ .n = thing.n }; }
                                 pub fn sum(x: a.Same, y: b.Same) u8 { return x.n + y.n; }
                                 pub fn box() a.Box { return .{ .n = 1 }; }
                                 pub fn rebox(x: *a.Box) b.Box { return .{ .n = x.n + 1 }; }
                                 pub fn unbox(x: *b.Box) u8 { return x.n; }
                                 pub const Shelf = struct {
                                     things: std.AutoHashMapUnmanaged(u8, b.Thing) = .empty,
                                     pub fn init() Shelf { return .{}; }
                                     pub fn deinit(self: *Shelf, gpa: std.mem.Allocator) void { self.things.deinit(gpa); }
                                     pub fn put(self: *Shelf, gpa: std.mem.Allocator, thing: b.Thing) !void { try self.things.put(gpa, thing.n, thing); }
                                     pub fn word(self: *Shelf, n: u8) []const u8 { return self.things.get(n).?.word; }
                                 };"})
        modules {"a" {:path (str dir "/a/root.zig")} "b" {:path (str dir "/b/root.zig")}}
        both (delay (importing (list 'importz {:zig/file (str dir "/both.zig") :zig/modules modules})))]
    (gives both
      [(convert {}) (back {:word ""}) (sum {:n 1} {:n 2})] [{:word "b" :n 4} {:n 9} 3]
      (with-open [a (box) b (rebox a)] (unbox b)) 2
      (with-open [shelf (shelf-init)]
        (shelf-put shelf {:word "kept" :n 1})
        (shelf-put shelf {:word "over" :n 2})
        (shelf-word shelf 1))
      "kept")
    (is (some? (code (eval-in (:ns @both) '(with-open [a (box)] (unbox a))))))))

(deftest a-value-that-only-points-to-another-handle-can-be-derived
  (gives stores
    (with-open [zone (zone-init "utc")
                later (with-open [moment (moment-parse "41" zone)] (moment-later moment))]
      [(moment-seconds later) (moment-zone-name later)])
    [42 "utc"]))

(deftest a-required-namespace-finds-a-file-outside-the-classpath
  (let [dir (write! (temp-dir) {"src/my/lib.clj" "(ns my.lib (:require [clj-zig.core :refer [importz]])) (importz \"../../zig/a.zig\")"
                                "zig/a.zig" "pub fn f() u8 { return 7; }"})]
    (is (= 7 (support/in-jvm {:paths [(io/file dir "src")]} '(require 'my.lib) '(my.lib/f))))))

(deftest a-mistaken-form-says-what-is-wrong
  (let [geo "test/resources/importz/geo.zig"]
    (are [argument expected text] (let [thrown (failure (importing (list 'importz argument)))]
                                    (and (= expected (:error/code thrown)) (str/includes? (::support/message thrown) text)))
      42 :clj-zig/malformed-importz "42"
      {:zig/file geo :zig/module "std"} :clj-zig/malformed-importz "exactly one"
      {:zig/file geo :onyl []} :clj-zig/unknown-zig-option ":only"
      {:zig/file geo :only [1]} :clj-zig/bad-option ":only"
      "absent.zig" :clj-zig/zig-file-not-found "absent.zig"
      {:zig/file geo :only ["isLaep"]} :clj-zig/unknown-declaration "Did you mean isLeap?"
      {:zig/file geo :only ["print"]} :clj-zig/not-importable "takes anytype"
      {:zig/module "absent"} :zig/compile-failed "absent")
    (is (str/includes? (message (importing (list 'importz {:zig/file geo :only ["max"] :signatures {"max" '[a :bool :ret :i32]}})))
                       "max"))))
