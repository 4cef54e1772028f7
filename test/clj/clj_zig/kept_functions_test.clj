(ns clj-zig.kept-functions-test
  (:require
   [clj-zig :as zig]
   [clj-zig.core :refer [defnz deftypez defz zig-deps]]
   [clj-zig.support :as support :refer [code message]]
   [clojure.test :refer [deftest is testing use-fixtures]]))

(use-fixtures :each support/balanced)
(zig-deps {:zig/track-allocations true})

(defz stored
  "var for_zig: *const fn (i64) i64 = undefined;
   var for_c: *const fn (i64) callconv(.c) i64 = undefined;
   var finished: i64 = 0;
   fn both(x: i64) void { finished = for_zig(x) + for_c(x); }
   const Tally = struct { n: i64 };")

(defnz store! [f [:fn [:i64] :i64] g [:c-fn [:i64] :i64] :ret :void] "for_zig = f; for_c = g;")
(defnz stored? [g [:c-fn [:i64] :i64] :ret :bool] "return g == for_c;")
(defnz call-zig [x :i64 :ret :i64] "return for_zig(x);")
(defnz call-c [times :i64 :ret :i64] "finished = 0; for (0..@intCast(times)) |i| finished += for_c(@intCast(i)) + 100; return finished;")
(defnz last-total [:ret :i64] "return finished;")
(defnz call-elsewhere [x :i64 :ret :i64] "(std.Thread.spawn(.{}, both, .{x}) catch unreachable).join(); return finished;")
(defnz make-tally [:ret [:owned [:handle Tally]]]
  "const t = std.heap.c_allocator.create(Tally) catch unreachable; t.n = for_c(0); return t;")
(defnz make-text [:ret :string] "_ = for_c(0); return std.heap.c_allocator.dupe(u8, \"text\") catch unreachable;")

(def ^:private boom (Error. "boom"))
(defn- thrown-by [f & arguments] (try (apply f arguments) (catch Throwable t t)))

(defn- uncaught
  "What the default handler gets while `f` runs."
  [f]
  (let [seen (atom [])
        before (Thread/getDefaultUncaughtExceptionHandler)]
    (Thread/setDefaultUncaughtExceptionHandler (reify Thread$UncaughtExceptionHandler
                                                 (uncaughtException [_ _ t] (swap! seen conj t))))
    (try (f) (finally (Thread/setDefaultUncaughtExceptionHandler before)))
    @seen))

(deftest a-kept-function-is-called-later-and-on-any-thread
  (with-open [f (zig/keep inc)]
    (store! f f)
    (System/gc)
    (is (= [8 203 16] [(call-zig 7) (call-c 2) (call-elsewhere 7)]))
    (is (every? true? (pmap #(= (inc %) (call-zig %)) (range 200))))))

(deftest on-a-librarys-thread-it-can-load-code
  (with-open [f (zig/keep (fn [x] (if (.getResource (clojure.lang.RT/baseLoader) "clj_zig.clj") x 0)))]
    (store! f f)
    (is (= 14 (call-elsewhere 7)))))

(deftest it-has-one-pointer-for-each-signature
  (with-open [f (zig/keep inc) g (zig/keep inc)]
    (store! f f)
    (is (= [true false] [(stored? f) (stored? g)]))))

(deftest its-exception-comes-out-of-the-running-call
  (with-open [f (zig/keep (fn [_] (throw boom)))]
    (store! f f)
    (testing "whatever that call would have returned, which is freed"
      (doseq [call [#(call-zig 1) #(call-c 1) make-tally make-text]]
        (is (identical? boom (thrown-by call)))))
    (testing "and out of no later one"
      (is (= 100 (last-total))))))

(deftest c-goes-on-after-an-exception-and-so-does-the-function
  (with-open [f (zig/keep #(if (< % 2) (throw (Exception. (str %))) (last-total)))]
    (store! f f)
    (let [^Throwable thrown (thrown-by call-c 3)]
      (is (= ["0" "1"] (map ex-message (cons thrown (.getSuppressed thrown))))))
    (is (= 500 (last-total)) "the calls that it makes do not throw what is pending")))

(deftest a-failure-is-printed-once-if-its-call-goes-on-for-long
  (with-open [f (zig/keep #(case (long %) 0 (throw boom) 1 (do (Thread/sleep 2100) 0) 0))]
    (store! f f)
    (binding [*err* (java.io.StringWriter.)]
      (is (identical? boom (thrown-by call-c 5)))
      (is (= 1 (count (re-seq #"still running will throw: .*boom" (str *err*))))))))

(deftest with-no-call-on-its-thread-an-exception-is-uncaught
  (with-open [f (zig/keep (fn [_] (throw boom)))]
    (store! f f)
    (is (= [boom boom] (uncaught #(is (zero? (call-elsewhere 1))))))))

(deftest a-call-after-the-close-is-a-misuse
  (let [f (doto (zig/keep inc) (as-> f (store! f f)) .close)]
    (is (= :clj-zig/callback-misused (code (call-zig 1)) (code (call-c 1))))
    (is (re-find #"store! was called after its close" (message (call-zig 1))))
    (is (= :clj-zig/handle-closed (code (store! f f))))
    (testing "however many were kept since"
      (is (= #{:clj-zig/callback-misused}
             (set (repeatedly 300 #(with-open [other (zig/keep inc)] (stored? other) (code (call-c 1))))))))))

(deftest a-function-that-was-not-kept-never-stands-for-a-later-one
  (store! inc inc)
  (is (re-find #"store! .* \(clj-zig/keep f\)" (message (call-c 1))))
  (is (= [:clj-zig/callback-misused] (distinct (map (comp :error/code ex-data) (uncaught #(code (call-elsewhere 1))))))))

(defnz is-new? [f [:c-fn [] :i64] again :bool :ret :bool]
  "const seen = struct { var first: ?*const fn () callconv(.c) i64 = null; };
   if (again) _ = seen.first.?();
   defer seen.first = seen.first orelse f;
   return seen.first != f and f() == 1;")

(deftest pointers-are-not-used-again
  (is (= 500000 (count (filter true? (repeatedly 500000 #(is-new? (constantly 1) false))))))
  (is (= :clj-zig/callback-misused (code (is-new? (constantly 1) true)))))

(deftypez Wide [a :i64 b :f64 c :i64 d :i64 e :i64])
(defnz spread [f [:fn [:i8 :f64 Wide :i64 :i64 :i64 :i64 :i64 :f32 :i64 :u8 :i128] Wide]
               g [:c-fn [:i64 :i64 :i64 :i64 :i64 :i64 :f64 :i64 :i64 :i64 :u8] :f64]
               :ret [:tuple Wide :f64]]
  "const w: Wide = .{ .a = 1, .b = 2, .c = 3, .d = 4, .e = 5 };
   return .{ f(-1, 0.5, w, 1, 2, 3, 4, 5, 1.5, 6, 7, 8), g(1, 2, 3, 4, 5, 6, 0.5, 7, 8, 9, 10) };")

(deftest arguments-on-the-stack-arrive
  (let [seen (atom [])
        wide {:a 1 :b 2.0 :c 3 :d 4 :e 5}]
    (with-open [f (zig/keep (fn [& all] (swap! seen conj all) wide))]
      (is (= [wide 55.5] (spread f +)))
      (is (= [[-1 0.5 wide 1 2 3 4 5 1.5 6 7 8]] @seen)))))

(defz naming "var namer: *const fn (i64) []const []const u8 = undefined; var names: []const []const u8 = &.{};")
(defnz name-with! [f [:fn [:i64] [:slice :const :string]] :ret :void] "namer = f; names = f(0);")
(defnz name-of [n :i64 :ret [:borrowed [:tuple :string :string]]] "return .{ namer(n)[0], names[0] };")

(deftest a-result-lives-until-the-close
  (with-open [f (zig/keep #(vector (str "name " %)))]
    (name-with! f)
    (is (= (for [n (range 500)] [(str "name " n) "name 0"]) (pmap name-of (range 500))))))

(deftest ^:compiles at-a-repl-a-librarys-thread-and-a-critical-function-are-told-apart-from-a-call
  (is (= [["boom"] 0 :clj-zig/callback-misused]
         (support/in-jvm
           {:options ["-Dclj-zig.interactive=true"]}
           '(defz stored "var kept: *const fn () i64 = undefined; var got: i64 = 1; fn run() void { got = kept(); }")
           '(defnz elsewhere [f [:fn [] :i64] :ret :i64] "kept = f; (std.Thread.spawn(.{}, run, .{}) catch unreachable).join(); return got;")
           '(defnz hurried {:clj-zig/critical true} [:ret :i64] "return kept();")
           '(def seen (atom []))
           '(Thread/setDefaultUncaughtExceptionHandler #(swap! seen conj (ex-message %2)))
           '(let [got (elsewhere (zig/keep #(throw (Exception. "boom"))))]
              [@seen got (code (hurried))])))))

(defnz with-context [f [:c-fn [[:handle anyopaque]] :i64] context [:handle anyopaque] :ret :i64] "return f(context);")

(deftest it-goes-for-void-pointer-and-comes-back
  (with-open [f (zig/keep (constantly 7))]
    (is (= 7 (with-context #(@%) f)))))

(deftest data-is-not-taken-for-a-function
  (is (= :clj-zig/type-mismatch (code (zig/keep {1 2}))))
  (with-open [text (zig/keep "text")]
    (is (= :clj-zig/handle-type-mismatch (code (stored? text))))))

(deftest ^:compiles ^:posix one-that-is-called-as-the-process-exits-is-not-run
  (doseq [ending [nil '(do (prn nil) (System/exit 0))]]
    (is (= {:exit 0 :value nil}
           (-> (support/start-jvm
                 {}
                 '(defz exits "extern fn __cxa_atexit(*const fn () callconv(.c) void, usize, usize) c_int;")
                 '(defnz at-exit [f [:c-fn [] :void] :ret :void] "_ = __cxa_atexit(f, 0, 0);")
                 '(at-exit (zig/keep #(prn :run)))
                 ending)
               support/finish
               (select-keys [:exit :value]))))))
