(ns clj-zig.faults-test
  "The interactive mode's faults, threads and interrupts."
  (:require
   [clj-zig.foreign :as ff]
   [clj-zig.support :as support :refer [code failure]]
   [clojure.java.io :as io]
   [clojure.string :as str]
   [clojure.test :refer [deftest is testing]])
  (:import
   (java.io StringWriter)
   (java.lang.foreign Arena MemorySegment ValueLayout)
   (java.util.concurrent FutureTask TimeUnit)))

(binding [*repl* true]
  (require '[interactive.mistakes :as m]))

(def ^:private windows? (str/starts-with? (System/getProperty "os.name") "Windows"))

(def ^:private source (str/split-lines (slurp (io/resource "interactive/mistakes.clj"))))

(defn- at-mark?
  "Whether the failure is on a line that has that comment."
  [{:keys [line]} mark]
  (or windows? (and line (str/includes? (source (dec line)) (str "// " mark)))))

(defmacro ^:private printed [& body]
  `(binding [*err* (StringWriter.)]
     ~@body
     (str *err*)))

(defn- eventually [f]
  (some (fn [_] (or (f) (Thread/sleep 10))) (range 6000)))

(defn- start
  "Calls `f` on a new thread. Returns that, and a function that waits for the value."
  [^java.lang.Thread$Builder builder f]
  (let [task (FutureTask. ^Callable (bound-fn* f))]
    [(.start builder task) #(.get task 60 TimeUnit/SECONDS)]))

(defn- platform [] (.daemon (Thread/ofPlatform)))

(defn- interrupted
  "The failure of `f`, when its thread is interrupted."
  ([f] (interrupted (platform) f))
  ([builder f]
   (let [[^Thread thread value] (start builder #(assoc (support/failure* f) ::flag (Thread/interrupted)))]
     (Thread/sleep 50)
     (.interrupt thread)
     (value))))

(defn- jvm-signals
  "Has the JVM take signals of its own: null checks in compiled code, and a stack overflow."
  []
  (let [length (fn [^String s] (try (.length s) (catch NullPointerException _ -1)))]
    [(reduce + (for [i (range 100000)] (length (when (pos? (mod (inc i) 50000)) "a"))))
     (try ((fn down [n] (inc (down (inc n)))) 0) (catch StackOverflowError _ :overflow))]))

(deftest a-fault-has-its-kind-its-address-and-its-line
  (doseq [[f kind address mark] [[#(m/peek-at 0) :bad-pointer 0 "peek"]
                                 [#(m/peek-at 4242) :bad-pointer 4242 "peek"]
                                 [#(m/length-at 4096) :bad-pointer 4096 "strlen"]
                                 [#(m/jump-to 64) :bad-pointer 64 "jump"]
                                 [m/scribble :constant-write nil "scribble"]
                                 [m/trap :illegal-instruction nil "trap"]
                                 [#(m/recurse false) :stack-overflow nil "descend"]
                                 [#(m/recurse true) :stack-overflow nil "descend"]
                                 [m/recurse-widely :stack-overflow nil "wide"]
                                 [m/huge-local :stack-overflow nil "huge"]]
          :let [thrown (failure (f))]]
    (testing mark
      (is (= [:zig/fault kind] ((juxt :error/code :zig/fault) thrown)))
      (is (if address (= address (:zig/address thrown)) (pos? (:zig/address thrown))))
      (is (at-mark? thrown mark) thrown)
      (is (str/includes? (::support/message thrown) "Memory may have been damaged")))))

(deftest an-abort-is-a-fault
  (dotimes [_ 2]
    (let [thrown (failure (m/give-up))]
      (is (= [:zig/fault :abort nil] ((juxt :error/code :zig/fault :zig/address) thrown)))
      (is (at-mark? thrown "abort") thrown))))

(deftest constants-are-constant-in-a-quick-build-too
  (let [body (str "const text: *volatile u8 = @constCast(&\"" (System/nanoTime) "\"[0]); text.* = 1;")
        f (binding [*repl* true] (support/evaluate (list 'defnz 'f [:ret :void] body)))]
    (is (= :constant-write (:zig/fault (failure (f)))))))

(deftest faults-are-caught-again-and-again-on-any-thread
  (let [round (fn [] [(code (m/peek-at 8)) (code (m/recurse true)) (m/add 1 2)])
        threads (for [builder [(platform) (platform) (.stackSize ^java.lang.Thread$Builder$OfPlatform (platform) 600000)
                               (Thread/ofVirtual) (Thread/ofVirtual)]]
                  (start builder #(conj (set (repeatedly 20 round)) (jvm-signals))))]
    (doseq [[_ value] (doall threads)]
      (is (= #{[:zig/fault :zig/fault 3] [99996 :overflow]} (value))))))

(deftest every-way-into-native-code-is-watched
  (is (= "peeking\n" (printed (is (= :zig/fault (code (m/peek-critically 8)))))))
  (is (= :zig/fault (code (into [] (m/bad-stream)))))
  (is (= 3 (m/call-back (fn [_] (if (= :zig/fault (code (m/peek-at 8))) 1 0)) 3)))
  (is (= :zig/fault (code (m/call-back (fn [_] (m/recurse false)) 1)))))

(deftest memory-that-is-gone-is-a-fault-before-the-jvm-reads-it
  (doseq [f (cond-> [m/freed-text #(m/pass-on 4096 identity)] (not windows?) (conj m/too-long))]
    (is (= [:zig/fault :bad-pointer] ((juxt :error/code :zig/fault) (failure (f)))))))

(deftest the-jvm-keeps-its-own-signals-inside-callbacks
  (is (= 2 (m/call-back (fn [_] (if (= [99996 :overflow] (jvm-signals)) 1 0)) 2)))
  (testing "and inside an upcall that the guard knows nothing of"
    (with-open [arena (Arena/ofConfined)]
      (let [seen (atom #{})
            ^MemorySegment stub (ff/upcall-stub (fn [_ _] (swap! seen conj (jvm-signals)) (int 0))
                                                (ff/descriptor ff/c-int [ff/c-ptr ff/c-ptr])
                                                arena)]
        (m/sort-with (.address stub))
        (is (= #{[99996 :overflow]} @seen))))))

(deftest an-interrupt-stops-a-call-wherever-it-is
  (let [thrown (interrupted #(m/forever 0))]
    (is (= [:clj-zig/interrupted true] ((juxt :error/code ::flag) thrown)))
    (is (at-mark? thrown "spin") thrown))
  (doseq [[place f] (cond-> {"large blocks" #(m/forever 1)
                             "small blocks" #(m/forever 2)
                             "a join" #(m/forever 4)
                             "starting threads" #(m/forever 6)
                             "printing" #(binding [*err* (java.io.Writer/nullWriter)] (m/forever 5))
                             "the tracker" m/forever-tracked
                             "slow callbacks" #(m/call-back (fn [_] (reduce + (range 100000))) -1)
                             "a thread with a large stack" #(m/forever-with-much (long-array 10000))}
                      (not windows?) (assoc "sleep" #(m/forever 3) "a read" #(m/forever 7)))]
    (is (= :clj-zig/interrupted (:error/code (interrupted f))) place))
  (is (= :clj-zig/interrupted (:error/code (interrupted (Thread/ofVirtual) #(m/forever 0)))))
  (is (= :clj-zig/interrupted (:error/code (interrupted m/forever-tracked))) "no lock was left held"))

(deftest a-critical-call-is-stopped-although-a-collection-waits
  (let [[^Thread thread value] (start (platform) #(code (m/forever-critically (long-array 1))))]
    (Thread/sleep 50)
    (System/gc)
    (.interrupt thread)
    (is (= :clj-zig/interrupted (value)))))

(deftest a-virtual-thread-is-stopped-among-many-that-call
  (let [done (promise)
        others (mapv (fn [_] (start (Thread/ofVirtual) #(while (not (realized? done)) (m/add 1 2) (Thread/sleep 1))))
                     (range 200))]
    (try
      (dotimes [_ 3]
        (is (= :clj-zig/interrupted (:error/code (interrupted (Thread/ofVirtual) #(m/forever 2))))))
      (finally (deliver done true)))
    (run! #((second %)) others)))

(deftest a-cancelled-future-gives-up-its-core
  (let [started (promise)
        ended (promise)
        running (future (deliver started true) (deliver ended (code (m/forever 0))))]
    @started
    (future-cancel running)
    (is (= :clj-zig/interrupted (deref ended 60000 :still-running)))))

(deftest short-calls-of-an-interrupted-thread-finish
  (is (= 2000 ((second (start (platform) #(do (.interrupt (Thread/currentThread))
                                              (reduce (fn [n _] (m/add n 1)) 0 (range 2000)))))))))

(deftest a-panic-on-a-body's-thread-is-thrown-by-the-call
  (doseq [[then how] {"joins" 0 "never returns" 1}
          :let [thrown (failure (m/on-a-thread 0 how))]]
    (is (= [:zig/panic "on a thread"] ((juxt :error/code :zig/message) thrown)) then)
    (is (at-mark? thrown "work") thrown))
  (is (= :stack-overflow (:zig/fault (failure (m/on-a-thread 1 0))))))

(deftest a-panic-after-the-call-is-reported-to-its-caller
  (binding [*err* (StringWriter.)]
    (is (= "done" (m/on-a-thread 0 2)))
    (is (= 3 (m/add 1 2)))
    (is (eventually #(str/includes? (str *err*) "on-a-thread: on a thread")))))

(deftest a-failed-call-takes-its-threads-with-it
  (let [counter (.allocate (Arena/global) 8 8)
        count-now #(.get counter ValueLayout/JAVA_LONG 0)]
    (is (= "before the join" (:zig/message (failure (m/leave-a-thread (.address counter))))))
    (is (= (count-now) (do (Thread/sleep 100) (count-now))))))

(deftest printing-goes-to-the-caller's-err
  (is (= "one\nbetween\nwarning: and 2\n" (printed (m/say "one" #(.write *err* "between\n")))))
  (let [text (str/join (repeat 3000 "aé€😀"))]
    (is (= (str text "\nwarning: and 2\n") (printed (m/say text (constantly nil))))))
  (is (= "from a thread\n" (printed (m/on-a-thread 2 0))))
  (binding [*err* (StringWriter.)]
    (m/on-a-thread 2 2)
    (is (eventually #(= "from a thread\n" (str *err*))))))
