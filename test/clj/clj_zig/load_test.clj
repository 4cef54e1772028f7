(ns clj-zig.load-test
  "Memory under heavy use. Each test has a JVM of its own, on Linux with glibc."
  {:linux true}
  (:require
   [clj-zig.support :as support]
   [clojure.test :refer [deftest is]]))

(defn- with-heap
  "The heap is resident from the start, so what the process gains is native memory."
  [megabytes]
  {:options [(str "-Xms" megabytes "m") (str "-Xmx" megabytes "m") "-XX:+AlwaysPreTouch"]})

(def ^:private define-megabytes
  '(defn megabytes
     "A figure of this process's memory, as Linux names it."
     [figure]
     (let [status (java.nio.file.Files/readString (.toPath (java.io.File. "/proc/self/status")))]
       (quot (parse-long (second (re-find (re-pattern (str figure ":\\s*(\\d+)")) status))) 1024))))

(deftest a-hundred-thousand-virtual-threads-share-a-little-native-memory
  (let [{:keys [right growth] :as result}
        (support/in-jvm
          (with-heap 512)
          define-megabytes
          '(defnz echo [s :string :ret :string] "return std.heap.c_allocator.dupe(u8, s) catch @panic(\"no memory\");")
          '(def padding (apply str (repeat 2000 "é")))
          '(defn crowd
             "Measures while every thread has made its call and is still alive."
             [size]
             (let [right (atom 0)
                   called (java.util.concurrent.CountDownLatch. size)
                   measured (java.util.concurrent.CountDownLatch. 1)]
               (dotimes [i size]
                 (Thread/startVirtualThread
                   (fn []
                     (try
                       (when (= (str i padding) (echo (str i padding))) (swap! right inc))
                       (finally (.countDown called)))
                     (.await measured))))
               (.await called)
               (let [result {:right @right :peak (megabytes "VmHWM")}]
                 (.countDown measured)
                 result)))
          '(let [before (:peak (crowd 1000))
                 {:keys [right peak]} (crowd 100000)]
             {:right right :growth (- peak before)}))]
    (is (= 100000 right) result)
    ;; One argument kept for each thread would be 400 MB.
    (is (< growth 64))))

(deftest a-thousand-calls-with-an-80-mb-array-hold-one-copy-at-a-time
  ;; glibc is told to keep freed memory, which spares twenty million page faults. So the measure is
  ;; what it has handed out, read during each call, and not the size of the process.
  (let [growth
        (support/in-jvm
          (assoc (with-heap 256) :env {"MALLOC_ARENA_MAX" 1 "MALLOC_MMAP_MAX_" 0 "MALLOC_TRIM_THRESHOLD_" 1000000000})
          '(defz glibc "const Usage = extern struct { before: [7]usize, in_use: usize, after: [2]usize };
                        extern \"c\" fn mallinfo2() Usage;")
          '(defnz megabytes-in-use [xs [:slice :const :i64] :ret :i64]
             "if (xs[0] != 1 or xs[xs.len - 1] != 1) @panic(\"not the array\");
              return @intCast(mallinfo2().in_use >> 20);")
          '(def xs (long-array 10000000 1))
          '(let [before (megabytes-in-use [1])]
             (- (reduce max (repeatedly 1000 (fn [] (megabytes-in-use xs)))) before)))]
    (is (< growth 150))))

(deftest five-hundred-libraries-load-and-all-keep-working
  ;; Copies of one build, each of which the system maps anew. Its counter shows that none is shared.
  (is (= {:first-calls [1] :panics [:zig/panic] :second-calls [2] :libraries 500}
         (support/in-jvm
           {}
           '(def artifact
              (zig/compile! (zig/build-spec '{:ns user :name f :signature [fail :bool :ret [:owned [:slice :i64]]]})
                            "const state = struct { var calls: i64 = 0; };
                             if (fail) @panic(\"asked to\");
                             state.calls += 1;
                             return std.heap.c_allocator.dupe(i64, &.{state.calls}) catch @panic(\"no memory\");"))
           '(defn load-copy [i]
              (let [copy (.getAbsoluteFile (java.io.File. (str "copy-" i ".so")))]
                (clojure.java.io/copy (java.io.File. (:library artifact)) copy)
                (let [f (zig/load! (assoc artifact :library (str copy)))]
                  (.delete copy)
                  f)))
           '(def functions (mapv load-copy (range 500)))
           '(defn outcomes [fail] (vec (distinct (mapv (fn [f] (code (first (f fail)))) functions))))
           '(array-map :first-calls (outcomes false)
                       :panics (outcomes true)
                       :second-calls (outcomes false)
                       :libraries (count functions))))))

(deftest an-endless-sequence-is-refused-under-a-small-heap
  (is (= (concat (repeat 8 :clj-zig/too-long) [3 3])
         (support/in-jvm
           {:options ["-Xmx64m"]}
           '(defnz size [xs [:slice :const :i64] :ret :usize] "return xs.len;")
           '(defnz rest-size [& xs :i64 :ret :usize] "return xs.len;")
           '[(code (size (range)))
             (code (size (repeat 1)))
             (code (size (repeatedly (constantly 1))))
             (code (size (map inc (range))))
             (code (size (cycle [1 2])))
             (code (size (range Long/MAX_VALUE)))
             (code (apply rest-size (range)))
             (code (apply rest-size 1 2 (repeatedly (constantly 1))))
             (size (map inc (range 3)))
             (apply rest-size (range 3))]))))

(deftest an-argument-that-native-memory-cannot-hold-is-an-exception
  (is (= [:clj-zig/out-of-memory 3]
         (support/in-jvm
           ;; The argument needs 16 GB, and the process may have 8 GB of addresses.
           {:options ["-Xmx64m"]
            :env {"MALLOC_ARENA_MAX" 2}
            :wrap ["sh" "-c" "ulimit -v 8000000 && exec \"$@\"" "sh"]}
           '(defnz size [xs [:slice :const :i64] :ret :usize] "return xs.len;")
           '[(code (size (range 2000000000))) (size (range 3))]))))
