(ns clj-zig.pinning-test
  "Arrays in place. What a collector allows differs, so each test has JVMs of its own."
  (:require
   [clj-zig.consumer :as consumer]
   [clj-zig.support :as support]
   [clojure.test :refer [deftest is testing]]))

(defn- under [collector & options]
  {:options (into ["-XX:-UseSerialGC" (str "-XX:+Use" collector "GC") "-Xmx256m"] options)})

(def ^:private prelude
  "Two const slices are at one address only if neither is a copy."
  '(do (import '(java.lang.foreign Arena MemorySegment ValueLayout) '(java.nio ByteBuffer ByteOrder DoubleBuffer))
       (defnz distance [a [:slice :const :f64] b [:slice :const :f64] :ret :isize]
         "return @bitCast(@intFromPtr(b.ptr) -% @intFromPtr(a.ptr));")
       (defn in-place? [xs] (zero? (distance xs xs)))
       (defn large [] (double-array (range 200000)))))

(defn- run
  "Each form's value, in a map by the key before it. A form with the key nil is only evaluated."
  [settings & pairs]
  (apply support/in-jvm settings prelude '(def found (atom {}))
         (concat (for [[k form] (partition 2 pairs)]
                   (if k (list 'swap! 'found 'assoc k form) form))
                 ['(deref found)])))

(defmacro ^:private check
  "Takes definitions, each after `_`, and forms, each after its expected value."
  [settings & pairs]
  (let [steps (partition 2 pairs)
        checks (remove #(= '_ (first %)) steps)]
    `(let [found# (apply run ~settings '~(apply concat (map-indexed (fn [i [expected form]] [(when (not= '_ expected) i) form]) steps)))]
       (is (= ~(count checks) (count found#)) (:err found#))
       (doseq [[i# expected# form#] '~(keep-indexed (fn [i [expected form]] (when (not= '_ expected) [i expected form])) steps)]
         (is (= expected# (get found# i#)) (pr-str form#))))))

(deftest a-large-const-slice-is-read-in-place
  (check
    (under "G1")
    _ (def xs (large))
    _ (def whole (MemorySegment/ofArray xs))
    true (in-place? xs)
    false (in-place? (double-array 100))
    [80 80 80 80] (map #(distance xs %) [(.asSlice whole 80) (.asReadOnly (.asSlice whole 80)) (DoubleBuffer/wrap xs 10 5000)
                                         (.asReadOnlyBuffer (DoubleBuffer/wrap xs 10 5000))])

    _ (defnz misalignment [xs [:slice :const :f64] :ret [:tuple :usize :f64]] "return .{ @intFromPtr(xs.ptr) % 8, xs[1] };")
    #{[0 1.5]} (set (for [start (range 8)]
                      (misalignment (-> (ByteBuffer/allocate 80008) (.position start) (.limit (+ start 80000))
                                        (.order (ByteOrder/nativeOrder)) (.putDouble (+ start 8) 1.5)))))

    _ (deftypez Column [values [:slice :const :f64] scratch [:slice :f64]])
    _ (defnz nested [xs [:slice :const :f64] rows [:slice :const [:slice :const :f64]] column Column many [:manyptr :const :f64]
                     p [:slice :const :bool] q [:slice :const :bool] :ret [:array 5 :bool]]
        "column.scratch[0] = 7;
         return .{ rows[1].ptr == xs.ptr, column.values.ptr == xs.ptr, many == xs.ptr, p.ptr == q.ptr, column.scratch.ptr == xs.ptr };")
    [true true true true false] (let [flags (boolean-array 10000)] (nested xs [[1] xs] {:values xs :scratch xs} xs flags flags))
    0.0 (first xs)

    _ (defnz calling [a [:slice :const :f64] f [:fn [] :void] :ret :f64] "f(); return a[1];")
    1.0 (let [ys (large)] (calling ys #(aset ys 1 9.0)))

    _ (deftypez Ends [head [:slice :const :f64] tail [:borrowed [:slice :const :f64]]])
    _ (defnz ends [rows [:slice :const [:slice :const :f64]] :ret Ends] "return .{ .head = rows[0][0..2], .tail = rows[0][199999..] };")
    {:head [0.0 1.0] :tail [199999.0]} (ends [xs])
    _ (defz Cell "const Cell = f64;")
    _ (defnz first-cell [xs [:slice :const :f64] :ret [:handle Cell]] "return @constCast(&xs[0]);")
    :clj-zig/dangling-return (code (first-cell xs))))

(deftest a-const-slice-that-an-import-may-write-to-is-a-copy
  (let [dir (support/write! (support/temp-dir) {"scratch.zig" "pub fn clobber(xs: []f64) f64 { xs[1] += 1; return xs[1]; }"})]
    (check
      (assoc (under "G1") :dir dir)
      _ (importz {:zig/file "scratch.zig" :signatures {"clobber" [xs [:slice :const :f64] :ret :f64]}})
      [2.0 1.0] (let [xs (large)] [(clobber xs) (second xs)]))))

(deftest a-mutable-slice-keeps-its-promises-unless-it-is-in-place
  (check
    (under "G1")
    _ (defz shift "fn shift(in: []const f64, out: []f64, fail: bool) void { for (in[0..3], out[1..4]) |x, *y| y.* = x + 10; if (fail) @panic(\"no\"); }")
    _ (defnz careful [in [:slice :const :f64] out [:slice :f64] fail :bool :ret :void] "shift(in, out, fail);")
    _ (zig-deps {:clj-zig/in-place true})
    _ (defnz hasty [in [:slice :const :f64] out [:slice :f64] fail :bool :ret :void] "shift(in, out, fail);")
    _ (defn after [f xs fail] [(code (f xs xs fail)) (vec (take 4 xs))])
    [nil [0.0 10.0 20.0 30.0]] (after careful (large) false)
    [:zig/panic [0.0 1.0 2.0 3.0]] (after careful (large) true)
    [:zig/panic [0.0 10.0 20.0 30.0]] (after hasty (large) true)
    [nil [0.0 10.0 20.0 30.0]] (after hasty (double-array 4) false)
    [:zig/panic [0.0 11.0 12.0 13.0]] (let [out (double-array 4)] [(code (hasty [1 2 3] out true)) (vec out)])
    _ (defnz gap [a [:slice :f64] b [:manyptr :f64] :ret :usize] "return @intFromPtr(b) - @intFromPtr(a.ptr);")
    800 (let [whole (MemorySegment/ofArray (large))] (gap (.asSlice whole 0 8) (.asSlice whole 800)))))

(def ^:private collecting
  "A function that waits, with its array, until another thread has collected garbage."
  '(do (defnz wait {:clj-zig/in-place true} [xs [:slice :f64] ys [:slice :const :f64] step [:slice :u8] :ret :f64]
         "@atomicStore(u8, &step[0], 1, .seq_cst);
          while (@atomicLoad(u8, &step[0], .seq_cst) != 2) std.atomic.spinLoopHint();
          xs[0] = ys[1999];
          return xs[1];")
       (defn collect-meanwhile []
         (let [step (.allocate (Arena/ofAuto) 1)
               xs (double-array 2)
               call (future (wait xs (double-array (range 2000)) step))]
           (while (zero? (.get step ValueLayout/JAVA_BYTE 0)) (Thread/sleep 1))
           (dotimes [_ 3] (dorun (repeatedly 1000 #(byte-array 10000))) (System/gc))
           (aset xs 1 5.0)
           (.set step ValueLayout/JAVA_BYTE 0 (byte 2))
           [@call (first xs)]))))

(deftest a-collector-that-pins-goes-on-collecting
  (doseq [collector ["G1" "Shenandoah"]]
    (is (= [true [5.0 1999.0]]
           (support/in-jvm (under collector) prelude collecting '[(in-place? (large)) (collect-meanwhile)]))
        collector)))

(deftest every-pin-is-let-go
  (check
    (under "G1" "-Xmx64m")
    _ (defnz failing [xs [:slice :const :f64] n :u8 :ret :f64] "return xs[xs.len + n];")
    #{:zig/panic :clj-zig/out-of-range} (set (for [i (range 200)] (code (failing (double-array 200000) (* 1000 (mod i 2))))))))

(deftest other-collectors-get-copies-unless-the-function-is-in-place
  (doseq [collector ["Serial" "Z"]]
    (testing collector
      (check
        (under collector)
        false (in-place? (large))
        _ (defnz hasty {:clj-zig/in-place true} [xs [:slice :f64] :ret :void] "xs[0] = 7; @panic(\"no\");")
        _ (defn after-panic [] (let [xs (large)] (code (hasty (DoubleBuffer/wrap xs 1 10))) (second xs)))
        7.0 (after-panic)
        ;; A critical call would end the JVM if it reached this.
        _ (require '[clj-zig.foreign :as foreign])
        _ (def pointer (foreign/upcall-stub (fn [] (System/gc) 3) (foreign/descriptor foreign/c-int []) (Arena/global)))
        _ (defnz stored {:clj-zig/in-place true} [xs [:slice :i32] f :usize :ret :void]
            "xs[0] = @as(*const fn () callconv(.c) i32, @ptrFromInt(f))();")
        [3] (vec (doto (int-array 1) (stored (.address pointer))))))))

(deftest the-jni-checker-has-nothing-to-say
  (let [{:keys [value out err]}
        (support/finish
          (support/start-jvm (under "G1" "-Xcheck:jni") prelude
                             '(defnz fill {:clj-zig/in-place true} [xs [:slice :f64] :ret :void] "@memset(xs, 1);")
                             '(let [xs (large)]
                                (dorun (pmap #(fill (DoubleBuffer/wrap xs % 50000)) (range 0 200000 50000)))
                                (in-place? (.asReadOnlyBuffer (DoubleBuffer/wrap xs)))
                                (reduce + xs))))]
    (is (= [200000.0 "200000.0" ""] [value (.trim ^String out) err]))))

(deftest a-pinned-call-prints-faults-and-is-interrupted-at-a-repl
  (check
    (under "G1" "-Dclj-zig.interactive=true" "-Xmx64m")
    true (in-place? (large))
    _ (defnz mishap {:clj-zig/in-place true} [xs [:slice :f64] address :usize :ret :void]
        "xs[0] = 1; std.debug.print(\"begun\", .{}); while (address == 0) {} @as(*volatile u8, @ptrFromInt(address)).* = 1;")
    _ (defnz hasty {:clj-zig/critical true} [xs [:slice :f64] :ret :void] "xs[0] = 1; @panic(\"no\");")
    [:zig/panic 1.0] (let [xs (double-array 1)] [(code (hasty xs)) (first xs)])
    #{[:zig/fault 1.0]} (binding [*err* (java.io.StringWriter.)]
                          (set (for [_ (range 100) :let [xs (double-array 200000)]] [(code (mishap xs 16)) (first xs)])))
    :clj-zig/interrupted (let [caller (Thread/currentThread)
                               printed (java.io.StringWriter.)]
                           (future (while (empty? (str printed)) (Thread/sleep 1)) (System/gc) (.interrupt caller))
                           (first [(binding [*err* printed] (code (mishap (large) 0))) (Thread/interrupted)]))))

(deftest a-baked-jar-pins-with-no-zig-in-each-class-loader
  (let [dir (support/write! (support/temp-dir)
                            {"app.clj" (support/forms-text ['(ns app (:require [clj-zig.core :refer :all])) prelude])})
        _ (support/in-jvm {:paths [dir]} '(require 'clj-zig.bake) (list 'do (list 'clj-zig.bake/bake! {:ns ''app :out (str dir) :targets :host :variants false}) nil))]
    (is (= {:value [true true] :started-a-process? false}
           (consumer/run
             (under "G1")
             (list 'def 'classpath (cons 'list (cons (str dir) support/classpath)))
             '(defn deploy []
                (let [loader (java.net.URLClassLoader. (into-array (map #(.toURL (.toURI (java.io.File. %))) classpath))
                                                       (ClassLoader/getPlatformClassLoader))
                      task (java.util.concurrent.FutureTask.
                             #(-> (.loadClass loader "clojure.java.api.Clojure")
                                  (clojure.lang.Reflector/invokeStaticMethod "var" (object-array ["clojure.core/load-string"]))
                                  (.invoke "(require 'app) (shutdown-agents) (app/in-place? (app/large))")))]
                  (doto (Thread. task) (.setContextClassLoader loader) .start)
                  (.get task)))
             '[(deploy) (deploy)])))))

(deftest ^:linux a-large-copy-takes-no-fresh-pages
  (check
    (under "Serial" "-Xms256m" "-XX:+AlwaysPreTouch")
    _ (defnz bump [xs [:slice :f64] :ret :void] "xs[0] += 1;")
    ;; The tenth field counts this thread's minor page faults.
    _ (defn faults [] (parse-long (nth (re-seq #"\S+" (slurp (java.io.FileReader. "/proc/thread-self/stat"))) 9)))
    _ (def xs (double-array 5000000))
    _ (dotimes [_ 3] (bump xs) (faults))
    true (let [before (faults)] (dotimes [_ 10] (bump xs)) (< (- (faults) before) 200))
    13.0 (first xs)))

(deftest virtual-threads-pin-the-parts-of-one-array
  (check
    (under "G1" "-Xmx64m")
    _ (defnz add {:clj-zig/in-place true} [xs [:slice :f64] by [:slice :const :f64] :ret :void] "for (xs) |*x| x.* += by[0];")
    _ (defn later [] (lazy-seq (Thread/yield) (byte-array 100000) [1]))
    #{20.0} (let [xs (double-array 20000)
                  work (fn [from] #(dotimes [_ 20] (add (DoubleBuffer/wrap xs from 100) (later))))]
              (run! #(.join %) (mapv #(Thread/startVirtualThread (work %)) (range 0 20000 100)))
              (set xs))))
