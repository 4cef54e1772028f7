(ns clj-zig.foreign-test
  (:require
   [clj-zig.compile :as compile]
   [clj-zig.foreign :as ff :refer [c-byte c-double c-float c-int c-long c-ptr c-short]]
   [clj-zig.support :as support]
   [clojure.edn :as edn]
   [clojure.java.io :as io]
   [clojure.java.shell :as shell]
   [clojure.string :as str]
   [clojure.test :refer [are deftest is testing use-fixtures]])
  (:import
   (clojure.lang ExceptionInfo)
   (java.io RandomAccessFile StringWriter Writer)
   (java.lang.foreign Arena MemoryLayout MemorySegment)
   (java.nio.file Files)
   (java.nio.file.attribute FileAttribute)
   (java.util.concurrent Executor RejectedExecutionException)))

(def ^:private source
  "const std = @import(\"std\");
   pub const panic = std.debug.no_panic;

   const Point = extern struct { x: i64, y: i64 };
   const Listener = *const fn (i32) callconv(.c) void;

   export fn add(a: i32, b: i32) i32 { return a + b; }
   export fn total(a: i8, b: i16, c: i64, d: f64) f32 {
       return @floatCast(@as(f64, @floatFromInt(c + b + a)) + d);
   }
   export fn store(out: *i32, x: i32) void { out.* = x; }
   export fn greeting() [*:0]const u8 { return \"h\\u{e9}llo\"; }

   export fn apply(f: *const fn (i32, f64) callconv(.c) i32) i32 { return f(2, 0.5) + 100; }
   export fn address(f: *const fn () callconv(.c) ?*anyopaque) usize { return @intFromPtr(f()); }
   export fn sumPoint(f: *const fn () callconv(.c) Point) i64 { const p = f(); return p.x + p.y; }
   export fn sendPoint(f: *const fn (Point) callconv(.c) void) void { f(.{ .x = 3, .y = 4 }); }

   export fn countTo(f: Listener, n: i32) void {
       var i: i32 = 1;
       while (i <= n) : (i += 1) f(i);
   }
   fn worker(f: Listener, n: i32) void { countTo(f, n); }
   export fn countToOnThread(f: Listener, n: i32) void {
       const thread = std.Thread.spawn(.{}, worker, .{ f, n }) catch return;
       thread.join();
   }")

(def ^:private ^:dynamic *path* nil)
(def ^:private ^:dynamic *library* nil)

(defn- with-library [run-tests]
  (let [dir (.toFile (Files/createTempDirectory "clj-zig-foreign" (make-array FileAttribute 0)))
        path (str (io/file dir (str "fixture." (compile/dynamic-library-extension))))]
    (try
      (compile/compile! {:source source
                         :source-path (str (io/file dir "fixture.zig"))
                         :library-path path})
      (binding [*path* path
                *library* (ff/library-lookup path)]
        (run-tests))
      (finally
        (run! #(io/delete-file % :silently) (reverse (file-seq dir)))))))

(use-fixtures :once with-library)

(def ^:private listener (ff/descriptor :void [c-int]))
(def ^:private point (MemoryLayout/structLayout (into-array MemoryLayout [c-long c-long])))
(def ^:private same-thread (reify Executor (execute [_ task] (.run task))))

(defn- native [name ret layouts & args]
  (apply ff/call (ff/downcall *library* name ret layouts) args))

(defn- count-to [stub n]
  (native "countTo" :void [c-ptr c-int] stub (int n)))

(defn- count-to-on-thread [stub n]
  (native "countToOnThread" :void [c-ptr c-int] stub (int n)))

(defn- async-listener [f dispatch]
  (ff/async-upcall-stub f listener (Arena/global) dispatch))

(defn- deferring
  "An executor that only collects its tasks in the atom `tasks`."
  [tasks]
  (reify Executor (execute [_ task] (swap! tasks conj task))))

(defn- throwing [message]
  (fn [& _] (throw (IllegalStateException. (str message)))))

(defmacro ^:private failure [form]
  `(try ~form nil (catch ExceptionInfo e# e#)))

(defmacro ^:private failure-data [form]
  `(ex-data (failure ~form)))

(defmacro ^:private with-err-str [& body]
  `(binding [*err* (StringWriter.)] ~@body (str *err*)))

(defn- printed-by-new-jvm
  "Evaluates `form` in a JVM of its own, and reads all that it prints into a vector."
  [jvm-option form]
  (let [{:keys [exit out err]}
        (shell/sh (str (io/file (System/getProperty "java.home") "bin" "java"))
                  jvm-option "-XX:TieredStopAtLevel=1" "-cp" (System/getProperty "java.class.path")
                  "clojure.main" "-"
                  :in (str "(require 'clj-zig.foreign)" (pr-str form)))]
    (is (zero? exit) err)
    (edn/read-string (str "[" out "]"))))

;;; Libraries

(deftest a-path-comes-from-the-environment-then-the-disk-then-the-default
  (let [options {:env ["CLJ_ZIG_NEVER_SET" "PATH"]
                 :candidates [(str *path* ".missing") *path*]
                 :default "fallback"}]
    (are [expected options] (= expected (ff/resolve-library options))
      (System/getenv "PATH") options
      *path*                 (update options :env pop)
      "fallback"             (-> options (dissoc :env) (update :candidates pop))
      nil                    {})))

(defn- library-for-no-machine
  "A copy of the fixture with a spoiled header. A file that is not a library at
  all would make HotSpot print a warning about stack guards."
  []
  (let [copy (str *path* ".spoiled")]
    (io/copy (io/file *path*) (io/file copy))
    (with-open [file (RandomAccessFile. copy "rw")]
      (doto file (.seek 18) (.writeShort -1)))
    copy))

(deftest a-library-that-cannot-be-opened-is-reported-with-the-reason
  (doseq [[path reason] {nil "empty"
                         " " "empty"
                         "a\u0000b" "not a valid path"
                         "libc.so.6" "no such file"
                         (library-for-no-machine) "not a shared library"}
          :let [e (failure (ff/library-lookup path))]]
    (is (= {:foreign/error :library-open-failed :path path} (ex-data e)))
    (is (str/includes? (ex-message e) reason))
    (is (nil? (ex-cause e)) "a REPL would show a cause instead")
    (is (= (str/blank? path) (empty? (.getSuppressed ^Throwable e))))))

(deftest a-jvm-that-denies-native-access-names-the-flag
  (let [flag "--enable-native-access=ALL-UNNAMED"
        deny (if (< (.feature (Runtime/version)) 24)
               "--enable-native-access=java.base"
               "--illegal-native-access=deny")
        [data message] (printed-by-new-jvm
                         deny
                         `(try (ff/library-lookup ~*path*)
                               (catch ExceptionInfo e# (prn (ex-data e#) (clojure.main/err->msg e#)))))]
    (is (= :clj-zig/native-access-disabled (:error/code data)))
    (is (= flag (:clj-zig/jvm-option data)))
    (is (str/includes? message flag))))

(deftest symbols-are-found-or-reported-by-name
  (is (true? (ff/symbol-present? *library* "add")))
  (is (false? (ff/symbol-present? *library* "absent")))
  (is (not= MemorySegment/NULL (ff/find-symbol *library* "add")))
  (is (= {:foreign/error :symbol-not-found :symbol "absent"}
         (failure-data (ff/find-symbol *library* "absent"))
         (failure-data (ff/downcall *library* "absent" :void [])))))

;;; Calls

(deftest results-are-boxed-by-layout
  (are [class value result] (= [class value] ((juxt type identity) result))
    Integer 5    (native "add" c-int [c-int c-int] (int 2) (short 3))
    Float   -5.5 (native "total" c-float [c-byte c-short c-long c-double]
                         (byte -1) (short -2) -3 0.5))
  (with-open [arena (Arena/ofConfined)]
    (let [out (.allocate arena c-int)]
      (is (nil? (native "store" :void [c-ptr c-int] out (int 7))))
      (is (= 7 (.get out c-int 0))))))

(deftest arguments-are-never-narrowed
  (is (thrown? ClassCastException (native "add" c-int [c-int c-int] 2 3))))

(deftest a-function-is-linked-once-for-each-lookup-and-signature
  (let [handle (ff/downcall *library* "add" c-int [c-int c-int])]
    (is (identical? handle (ff/downcall *library* "add" c-int (list c-int c-int))))
    (is (not (identical? handle (ff/downcall *library* "add" :void [c-int c-int]))))
    (is (not (identical? handle
                         (ff/downcall (ff/library-lookup *path*) "add" c-int [c-int c-int]))))))

(deftest the-linker-reaches-the-c-library
  (is (= 3 (ff/call (ff/downcall (.defaultLookup ff/linker) "abs" c-int [c-int]) (int -3)))))

;;; Callbacks

(defn- with-callback
  "Calls the native function `name` with a stub for `f`."
  [name ret f desc]
  (with-open [arena (Arena/ofConfined)]
    (native name ret [c-ptr] (ff/upcall-stub f desc arena))))

(defn- apply-plus-100 [f] (with-callback "apply" c-int f (ff/descriptor c-int [c-int c-double])))
(defn- address-from [f] (with-callback "address" c-long f (ff/descriptor c-ptr [])))
(defn- sum-point-from [f] (with-callback "sumPoint" c-long f (ff/descriptor point [])))

(deftest a-callback-runs-on-the-calling-thread-with-boxed-arguments
  (let [seen (atom nil)]
    (apply-plus-100 (fn [& args] (reset! seen [(Thread/currentThread) args (map type args)]) 0))
    (is (= [(Thread/currentThread) [2 0.5] [Integer Double]] @seen))))

(deftest a-callback-result-is-cast-to-its-layout
  (are [expected result] (= expected (apply-plus-100 (constantly result)))
    107 7
    107 7.9
    107 (+ 0x100000000 7)
    101 true
    100 nil)
  (is (= 64 (address-from #(MemorySegment/ofAddress 64))))
  (is (= 7 (sum-point-from #(MemorySegment/ofArray (long-array [3 4]))))))

(deftest a-failing-callback-is-printed-and-returns-zero
  (are [message zero form] (str/includes? (with-err-str (is (= zero form))) message)
    "boom"                   100 (apply-plus-100 (throwing "boom"))
    "Wrong number of args"   100 (apply-plus-100 (fn []))
    "Expected a number"      100 (apply-plus-100 (constantly "seven"))
    "boom"                   0   (address-from (throwing "boom"))
    "a native MemorySegment" 0   (address-from #(MemorySegment/ofArray (byte-array 1)))
    "IndexOutOfBounds"       0   (sum-point-from #(MemorySegment/ofArray (byte-array 1)))))

(deftest a-native-thread-can-call-back
  (with-open [arena (Arena/ofShared)]
    (let [calls (atom [])
          record #(swap! calls conj [% (Thread/currentThread)])]
      (count-to-on-thread (ff/upcall-stub record listener arena) 3)
      (is (= [1 2 3] (map first @calls)))
      (is (not-any? #{(Thread/currentThread)} (map second @calls))))))

;;; Asynchronous callbacks

(deftest a-dispatch-map-is-completed-with-a-handler
  (let [a (agent nil)]
    (is (= {:mode :agent :target a :error-handler prn}
           (ff/onto-agent a {:error-handler prn})
           (ff/validate-dispatch-map {:mode :agent :target a :error-handler prn})))
    (is (ifn? (:error-handler (ff/onto-agent a))))
    (is (= [:executor same-thread] ((juxt :mode :target) (ff/onto-executor same-thread))))))

(deftest an-invalid-dispatch-map-reports-its-first-fault
  (are [data form] (= (assoc data :foreign/error :invalid-dispatch-map) (failure-data form))
    {:unknown-keys #{:a nil}} (ff/validate-dispatch-map {:a 1 nil 2 :mode :thread})
    {:mode :thread}           (ff/validate-dispatch-map {:mode :thread :error-handler 1})
    {:mode nil}               (ff/validate-dispatch-map nil)
    {}                        (ff/validate-dispatch-map [:agent])
    {:mode :agent}            (ff/validate-dispatch-map {:mode :agent :error-handler 1})
    {:mode :agent}            (ff/onto-agent same-thread)
    {:mode :executor}         (ff/onto-executor (agent nil))
    {}                        (ff/onto-executor same-thread {:error-handler 1})
    {:unknown-keys #{:a}}     (ff/onto-executor same-thread {:a 1})
    {:key :mode}              (ff/onto-executor same-thread {:mode :agent})
    {:key :target}            (ff/onto-agent (agent nil) {:target nil})
    {:mode nil}               (async-listener prn {})))

(deftest an-async-stub-must-be-void-and-global
  (let [dispatch (ff/onto-executor same-thread)]
    (is (= {:foreign/error :async-non-void-descriptor}
           (failure-data
             (ff/async-upcall-stub + (ff/descriptor c-int []) (Arena/global) dispatch))))
    (is (= {:foreign/error :async-non-global-arena}
           (failure-data (ff/async-upcall-stub + listener (Arena/ofAuto) dispatch))))))

(deftest an-agent-runs-calls-from-a-native-thread-in-order-and-keeps-its-value
  (let [a (agent :untouched)
        calls (atom [])]
    (count-to-on-thread (async-listener #(swap! calls conj %) (ff/onto-agent a)) 100)
    (await a)
    (is (= (range 1 101) @calls))
    (is (= :untouched @a))))

(deftest releasing-a-stub-drops-later-calls-but-not-queued-ones
  (let [tasks (atom [])
        calls (atom [])
        stub (async-listener #(swap! calls conj %) (ff/onto-executor (deferring tasks)))]
    (count-to stub 2)
    (is (= [nil nil nil nil] (mapv ff/release-stub! [stub stub MemorySegment/NULL nil])))
    (count-to stub 5)
    (is (= [] @calls))
    (run! Runnable/.run @tasks)
    (is (= [1 2] @calls))))

(deftest a-struct-passed-by-value-outlives-the-native-call
  (let [tasks (atom [])
        fields (atom nil)
        stub (ff/async-upcall-stub #(reset! fields (vec (MemorySegment/.toArray % c-long)))
                                   (ff/descriptor :void [point])
                                   (Arena/global)
                                   (ff/onto-executor (deferring tasks)))]
    (native "sendPoint" :void [c-ptr] stub)
    (run! Runnable/.run @tasks)
    (is (= [3 4] @fields))))

(deftest async-failures-go-to-the-handler
  (let [heard (atom nil)
        options {:error-handler (fn [e invocation] (reset! heard (assoc invocation :e e)))}]
    (testing "from the function, without failing the agent"
      (let [a (agent nil)]
        (count-to-on-thread (async-listener (throwing "boom") (ff/onto-agent a options)) 1)
        (await a)
        (is (= ["boom" [1]] [(ex-message (:e @heard)) (:args @heard)]))
        (is (keyword? (:stub @heard)))
        (is (int? (:stamp @heard)))
        (is (nil? (agent-error a)))))
    (testing "from queueing"
      (let [full (reify Executor (execute [_ _] (throw (RejectedExecutionException.))))]
        (count-to (async-listener identity (ff/onto-executor full options)) 1)
        (is (instance? RejectedExecutionException (:e @heard)))))))

(deftest async-failures-that-nobody-handles-are-printed
  (let [printed (fn [options]
                  (let [dispatch (ff/onto-executor same-thread options)]
                    (with-err-str (count-to (async-listener (throwing "boom") dispatch) 1))))]
    (is (re-find #":stub-\d+, :args \[1\].*boom" (printed {})))
    (is (re-find #"(?s)boom.*worse" (printed {:error-handler (throwing "worse")})))))

(deftest a-broken-err-stream-does-not-fail-the-agent
  (let [a (agent :alive)
        stub (async-listener (throwing "boom") (ff/onto-agent a {:error-handler (throwing "no")}))]
    (binding [*err* (proxy [Writer] [])]
      (count-to stub 2))
    (await a)
    (is (= [:alive nil] [@a (agent-error a)]))))

;; The registry belongs to the whole JVM, so this test needs one to itself.
(deftest shutdown-releases-every-stub-and-drains-agents-and-also-runs-at-exit
  (is (= [2 1 :drained 0 0 :drained-at-exit]
         (printed-by-new-jvm
           "--enable-native-access=ALL-UNNAMED"
           `(let [count-to# (ff/downcall (ff/library-lookup ~*path*) "countTo" :void [c-ptr c-int])
                  printing# (fn [word#]
                              (ff/async-upcall-stub (fn [_#] (Thread/sleep 50) (prn word#))
                                                    (ff/descriptor :void [c-int])
                                                    (Arena/global)
                                                    (ff/onto-agent (agent nil))))
                  kept# (printing# :drained)
                  released# (printing# :never)]
              (prn (ff/registered-stub-count))
              (ff/release-stub! released#)
              (prn (ff/registered-stub-count))
              (ff/call count-to# kept# (int 1))
              (ff/shutdown-async-stubs)
              (prn (ff/registered-stub-count))
              (ff/call count-to# kept# (int 1))
              (ff/shutdown-async-stubs)
              (prn (ff/registered-stub-count))
              (ff/call count-to# (printing# :drained-at-exit) (int 1))
              (System/exit 0))))))

;;; Memory

(deftest a-c-string-is-read-only-if-it-ends-within-the-cap
  (with-open [arena (Arena/ofConfined)]
    (let [six-bytes (native "greeting" c-ptr [])]
      (are [expected seg cap] (= expected (ff/read-utf8-bounded seg cap arena))
        "héllo" six-bytes                                      6
        "héllo" six-bytes                                      Integer/MAX_VALUE
        nil     six-bytes                                      5
        ""      (.allocateFrom arena "")                       0
        "a"     (MemorySegment/ofArray (byte-array [97 0 98])) 9
        nil     (MemorySegment/ofArray (byte-array [97]))      9
        nil     MemorySegment/NULL                             9
        nil     nil                                            9))))

(deftest bytes-are-read-up-to-the-cap-or-the-segment-size
  (with-open [arena (Arena/ofConfined)]
    (are [expected seg cap] (= expected (some-> (ff/read-bytes-bounded seg cap) vec))
      [97 98]   (.allocateFrom arena "ab")               2
      [97 98 0] (.allocateFrom arena "ab")               9
      [1]       (MemorySegment/ofArray (byte-array [1])) 9
      []        (native "greeting" c-ptr [])             9
      nil       MemorySegment/NULL                       9
      nil       nil                                      9)))

(deftest ^:posix variadic-arguments-follow-an-ellipsis
  (with-open [arena (Arena/ofConfined)]
    (let [snprintf #(ff/downcall (.defaultLookup ff/linker) "snprintf" c-int (list* c-ptr c-long c-ptr %))
          text (.allocate arena 32)]
      (ff/call (snprintf [:... c-double c-long]) text 32 (.allocateFrom arena "%.2f %ld") 0.25 -9)
      (is (= "0.25 -9" (.getString text 0)))
      (is (not (identical? (snprintf [:... c-double c-long]) (snprintf [c-double c-long]))))
      (doseq [layouts [[:... c-float] [:... c-int c-short] [:... :... c-int]]]
        (is (= {:foreign/error :invalid-variadic :symbol "snprintf"} (failure-data (snprintf layouts))))))))

;; glibc expands $ORIGIN to the folder of libjvm, and so stands in for dyld: it opens a path that is no file.
(deftest ^:linux on-macos-a-library-need-not-be-a-file
  (let [program '[(require '[clj-zig.foreign :as ff])
                  (let [path "/$ORIGIN/../libzip.so"]
                    [(= path (ff/resolve-library {:candidates ["/missing.dylib" path]}))
                     (try (ff/symbol-present? (ff/library-lookup path) "ZIP_Open")
                          (catch Exception e (:foreign/error (ex-data e))))])]]
    (is (= [true true] (apply support/in-jvm {:options ["-Dos.name=Mac OS X"]} program)))
    (is (= [false :library-open-failed] (apply support/in-jvm {} program)))))

(deftest a-cap-must-fit-an-array
  (doseq [cap [-1 (inc Integer/MAX_VALUE) 18446744073709551617N nil]]
    (is (= {:foreign/error :invalid-cap :max-bytes cap}
           (failure-data (ff/read-bytes-bounded nil cap))
           (failure-data (ff/read-utf8-bounded nil cap (Arena/global)))))))

(deftest an-arena-is-closed-only-once-its-thread-has-ended
  (let [arena (Arena/ofShared)
        open? #(.isAlive (.scope arena))
        finish (promise)
        worker (.start (Thread/ofVirtual) #(deref finish))]
    (ff/join-then-close-arena worker arena 0)
    (is (open?))
    (deliver finish true)
    (ff/join-then-close-arena worker arena Long/MAX_VALUE)
    (is (not (open?)))))

(deftest teardown-accepts-nil-and-arenas-that-cannot-be-closed
  (let [arena (Arena/ofConfined)]
    (doseq [target [arena arena nil (Arena/global)]]
      (is (nil? (ff/join-then-close-arena nil target 0))))
    (is (not (.isAlive (.scope arena))))))
