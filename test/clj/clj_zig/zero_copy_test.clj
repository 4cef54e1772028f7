(ns clj-zig.zero-copy-test
  (:require
   [clj-zig.core :refer [defnz deftypez zig-deps]]
   [clj-zig.support :as support :refer [code]]
   [clojure.test :refer [are deftest is use-fixtures]])
  (:import
   (java.lang.foreign Arena MemorySegment ValueLayout)
   (java.nio ByteBuffer ByteOrder)))

(use-fixtures :each support/balanced)
(zig-deps {:zig/track-allocations true})

(defnz fill [xs [:slice :f64] :ret [:array 2 :usize]] "@memset(xs, 2); return .{ @intFromPtr(xs.ptr), xs.len };")

(defn- direct ^ByteBuffer [bytes]
  (.order (ByteBuffer/allocateDirect bytes) (ByteOrder/nativeOrder)))

(deftest native-memory-is-passed-in-place
  (with-open [arena (Arena/ofConfined)]
    (let [segment (.allocate arena 24 8)]
      (is (= [(.address segment) 3] (fill segment)))
      (is (= [2.0 2.0 2.0] (vec (.toArray segment ValueLayout/JAVA_DOUBLE))))))
  (let [buffer (-> (direct 32) .asDoubleBuffer (.position 1) (.limit 3))]
    (is (= [(.address (MemorySegment/ofBuffer buffer)) 2] (fill buffer)))
    (is (= [0.0 2.0 2.0 0.0] (let [all (.clear buffer)] (repeatedly 4 #(.get all))))))
  (is (= 0 (second (fill MemorySegment/NULL)))))

(deftest unfit-memory-is-refused
  (with-open [arena (Arena/ofConfined)]
    (let [segment (.allocate arena 32 8)]
      (are [value] (= :clj-zig/bad-segment (code (fill value)))
        (.asSlice segment 0 12)
        (.asSlice segment 4 16)
        (.asReadOnly segment)
        (with-open [gone (Arena/ofConfined)] (.allocate gone 8 8))
        (.asDoubleBuffer (.order (direct 8) ByteOrder/BIG_ENDIAN)))
      (is (= :clj-zig/bad-segment @(future (code (fill segment)))))))
  (are [value] (= :clj-zig/type-mismatch (code (fill value)))
    (MemorySegment/ofArray (float-array 2))
    (.asLongBuffer (direct 8))))

(defnz during [xs [:slice :const :u8] f [:fn [] :void] :ret :usize] "f(); return xs.len;")

(deftest a-segment-cannot-be-closed-under-a-call
  (let [arena (Arena/ofShared)]
    (is (thrown? IllegalStateException (during (.allocate arena 8) #(.close arena))))
    (is (.isAlive (.scope arena)))
    (.close arena)))

(defnz address-twice {:clj-zig/critical true} [a [:slice :i32] b [:slice :const :i32] :ret :bool]
  "a[0] += 1; return a.ptr == b.ptr;")

(deftest a-critical-function-gets-the-array-itself
  (let [xs (int-array [1])]
    (is (true? (address-twice xs xs)))
    (is (false? (address-twice xs [1])))
    (is (= [3] (vec xs)))))

(deftypez Parts [head [:borrowed [:slice :const :u8]] tail :string])
(defnz split {:clj-zig/critical true} [bytes [:slice :const :u8] :ret Parts]
  "return .{ .head = bytes[0..1], .tail = bytes[1..] };")

(deftest a-result-that-points-into-lent-memory-survives-the-collector
  (let [collecting (future (while (not (Thread/interrupted)) (System/gc) (Thread/sleep 1)))]
    (is (every? #{{:head [97] :tail "bc"}} (repeatedly 20000 #(split (.getBytes "abc")))))
    (future-cancel collecting))
  (with-open [arena (Arena/ofConfined)]
    (is (= {:head [97] :tail "bc\u0000"} (split (.allocateFrom arena "abc"))))))
