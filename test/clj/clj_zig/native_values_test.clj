(ns clj-zig.native-values-test
  "Values of C's types at fixed addresses, and the pointers that C gives."
  (:require
   [clj-zig :as zig]
   [clj-zig.core :refer [importz newz]]
   [clj-zig.support :refer [code evaluate message]]
   [clojure.pprint :refer [pprint]]
   [clojure.test :refer [are deftest is testing]])
  (:import
   (java.lang.foreign Arena MemorySegment ValueLayout)
   (java.nio ByteBuffer ByteOrder)))

(def skipped
  (:skipped (importz {:c/header "things.h" :c/include-path "test/resources/importz" :c/sources "test/resources/importz/things.c"})))

(defn- text [pointer n]
  (String. ^bytes (zig/read pointer n) "UTF-8"))

(deftest no-function-is-skipped-for-its-pointers
  (is (= {} skipped)))

(deftest a-struct-that-the-caller-allocates-keeps-its-input-and-answers-in-a-union
  (with-open [s (newz scanner) input (zig/keep "7 seas")]
    (scanner-start s input 6)
    (scanner-step s)
    (is (= [0 7 4 {:x 2.0 :y 0.0}] [(-> s :token :kind) (get-in s [:token :as :number]) (:left s) (:at s)]))
    (scanner-step s)
    (let [{:keys [bytes length]} (get-in s [:token :as :word])]
      (is (= "seas" (text bytes length))))
    (is (= (scanner-size) (.byteSize (zig/segment s 1))))))

(deftest a-new-value-is-zeroed-and-then-set
  (with-open [s (newz scanner {:at {:y 2} :label "abc" :token {:as {:number -1}}})]
    (is (= {:next nil :left 0 :at {:x 0.0 :y 2.0} :label [97 98 99 0 0 0 0 0]} (dissoc @s :token)))
    (is (= -1 (:number @(:as (:token @s))))))
  (are [type init value] (with-open [h (newz type init)] (= value @h))
    :c-int nil 0
    :bool true true
    :u128 (biginteger 1e30M) (biginteger 1e30M)
    [:array (inc 2) :f32] [1 2 3] [1.0 2.0 3.0]
    [:array 2 point] {1 {:x 5}} [{:x 0.0 :y 0.0} {:x 5.0 :y 0.0}]
    config {:name "é" :retries 2} {:name "é" :retries 2}))

(deftest bit-fields-and-packed-fields-are-where-c-has-them
  (with-open [h (newz header {:version 5 :offset -3 :id 0x01020304 :wide 0x1ffffffff :port 80 :name "abc"})]
    (is (= 1 (header-matches h)))
    (zig/put! h {:offset -16})
    (is (= [5 -16 0x01020304 80 "abc"]
           [(:version h) (:offset h) (:id h) (:port h) @(zig/cast (zig/part h :name) :char)]))
    (is (= [:clj-zig/out-of-range :clj-zig/out-of-range :clj-zig/unknown-field]
           [(code (zig/put! h {:version 8})) (code (zig/put! h {:offset 16})) (code (zig/part h :version))]))))

(deftest a-flexible-array-has-the-rest-of-its-memory
  (with-open [memory (newz [:array 16 :u8])]
    (let [items (:items (zig/cast memory row))]
      (zig/put! items [1 2])
      (is (= [[1 2] :clj-zig/out-of-bounds] [(vec (zig/read items 2)) (code (zig/read items 3))])))))

(deftest a-refused-change-writes-nothing
  (with-open [s (newz scanner {:left 1})]
    (let [before (dissoc @s :token)]
      (are [expected change] (= expected (code (zig/put! s (merge {:left 2 :next "x"} change))))
        :clj-zig/unknown-field {:lfet 1}
        :clj-zig/out-of-range {:token {:kind 1e10M}}
        :clj-zig/type-mismatch {:at {:x "1"}}
        :clj-zig/type-mismatch {:token {:as {:number 1 :word {}}}}
        :clj-zig/nil-argument {:at nil}
        :clj-zig/array-length {:label "12345678"}
        :clj-zig/array-length {:label [1 2]})
      (is (= before (dissoc @s :token)))
      (is (re-find #"at \[:token :kind\], must fit" (message (zig/put! s {:token {:kind 1e10M}})))))
    (is (re-find #":lfet, which scanner lacks. The nearest is :left" (message (:lfet s))))
    (is (= :none (get s :lfet :none)))))

(deftest what-a-pointer-field-is-given-lives-as-long-as-its-struct
  (let [n (newz node {:value 1 :next {:value 2 :next {:value 4}}})
        second-node (:next n)]
    (System/gc)
    (is (= [7 4] [(node-total n) (:value (node-last n))]))
    (.close n)
    (is (= :clj-zig/handle-closed (code (:value second-node)))))
  (testing "another value, though it is closed first"
    (with-open [a (newz node {:value 1})]
      (with-open [b (newz node {:value 2})]
        (zig/put! a {:next b})
        (is (identical? b (:next a)))
        (is (identical? b (node-last a))))
      (run! #(with-open [_ (newz node {:value %})]) (range 1000))
      (is (= 3 (node-total a)))
      (is (= :clj-zig/handle-closed (code (:value (:next a)))))))
  (testing "a copy of the struct, though the original is closed first"
    (with-open [copy (with-open [original (newz node {:next {:value 5}})] (newz node original))]
      (run! #(with-open [_ (newz node {:value %})]) (range 1000))
      (is (= 5 (node-total copy)))))
  (testing "but memory of C's has no end that Clojure would see"
    (is (= :clj-zig/needs-keep (code (zig/put! (zig/cast (weights) node) {:next {}}))))))

(deftest parts-views-and-pointers-die-with-their-owner
  (let [s (newz scanner)
        input (zig/keep "seas")
        _ (do (scanner-start s input 4) (scanner-step s))
        token (:token s)
        word (get-in s [:token :as :word :bytes])
        view (zig/segment s 1)]
    (is (= :clj-zig/out-of-bounds (code (zig/read word 5))))
    (.close s)
    (is (= "seas" (text word 4)))
    (.close input)
    (are [form] (= :clj-zig/handle-closed (code form))
      (:left s) @s (:kind token) (get token :kind) (zig/read word 1) (zig/put! token {:kind 1})
      (zig/segment token 1) (scanner-step s) (bytes-sum token 1) (remember input) (zig/cast s point))
    (is (thrown? IllegalStateException (.get view ValueLayout/JAVA_BYTE 0)))
    (is (not (instance? java.lang.AutoCloseable token)))))

(deftest a-pointer-that-c-has-kept-is-dead-once-its-value-is-closed
  (with-open [s (newz scanner)]
    (with-open [input (zig/keep "seas")]
      (scanner-start s input 4))
    (is (= :clj-zig/handle-closed (code (zig/read (:next s) 4))))))

(deftest ^:posix at-a-repl-a-count-or-a-pointer-that-leads-nowhere-is-refused
  (binding [*repl* true]
    (with-open [s (newz scanner {:token {:as {:number 8}}})]
      (let [wrong-member (get-in s [:token :as :word :bytes])]
        (is (= :clj-zig/out-of-bounds
               (code (zig/read wrong-member 1)) (code @(zig/cast wrong-member :char)) (code (zig/segment (weights) (bit-shift-left 1 40)))))
        (is (= [0.5] (vec (zig/read (weights) 1))))))))

(deftest what-is-kept-goes-wherever-it-would-have
  (with-open [greeting (zig/keep "héllo") xs (zig/keep (int-array [1 2 3])) c (newz config {:name "abc" :retries 2})]
    (remember greeting)
    (config-remember c)
    (ints-double xs 3)
    (zig/put! c {:retries 5})
    (is (= ["héllo" "héllo" 503 12 12 [2 4 6] [2 4]]
           [(recall) @greeting (config-recall) (ints-sum xs 3) (bytes-sum xs 12) @xs (vec (zig/read xs 2))]))
    (is (= 9 (ints-sum (zig/put! xs [0 3]) 3)))
    (are [expected form] (= expected (code form))
      :clj-zig/out-of-bounds (zig/read xs 4)
      :clj-zig/out-of-bounds (zig/read xs -1)
      :clj-zig/out-of-bounds (zig/segment xs Long/MAX_VALUE)
      :clj-zig/out-of-bounds (get xs 3)
      :clj-zig/out-of-bounds (zig/put! xs [1 2 3 4])
      :clj-zig/handle-type-mismatch (remember xs)
      :clj-zig/handle-type-mismatch (ints-sum c 1)
      :clj-zig/type-mismatch (zig/keep 1)
      :clj-zig/nil-argument (zig/read nil 1))))

(deftest a-pointer-without-a-length-is-read-by-count
  (is (= [[1 0 -56] [1 0 -56] [0.5 0.0 2.0] 2.0 []]
         [(vec (zig/read (blob) 3)) (vec (zig/read (untyped-blob) 3)) (vec (zig/read (weights) 3)) (get (weights) 2)
          (vec (zig/read nil 0))]))
  (is (= ["one" "two" nil] (map #(some-> % deref) (zig/read (words) 3))))
  (is (= [[2.0 4.0] [1.0 3.0]] [(map :y (zig/read (corners) 2)) (map :x (zig/read (fixed-corners) 2))]))
  (is (= 6 (each-corner (fn [n all] (long (reduce + (map :y (zig/read all n))))))))
  (is (= [7 0 9] (let [r (row-of-three)] (vec (zig/read (:items r) (:count r))))))
  (is (= 9 (apply-to (tripler) 3)))
  (with-open [cell (newz [:handle :f64])]
    (weights-out cell)
    (is (= (weights) @cell))))

(deftest a-const-pointer-is-not-written-through
  (is (.isReadOnly (zig/segment (blob) 3)))
  (is (= :clj-zig/read-only (code (zig/put! (blob) 1)) (code (point-set (get (fixed-corners) 0) 1 2)) (code (zig/put! (get (fixed-corners) 0) {:x 1})))))

(deftest ^:compiles a-slice-signature-cannot-give-a-pointer-a-length
  (let [blob-as (fn [result]
                  (evaluate `(importz {:c/header "things.h" :c/include-path "test/resources/importz"
                                       :c/sources "test/resources/importz/things.c"
                                       :only ["blob"] :signatures {"blob" [:ret ~result]}})
                            '(blob)))]
    (is (re-find #"no length" (message (blob-as [:borrowed [:bytes [:slice :const :u8]]]))))
    (is (= [1 0 200] (blob-as [:ptr :const [:array 3 :u8]])))))

(deftest void-pointers-take-arrays-buffers-and-segments
  (with-open [arena (Arena/ofConfined) p (newz point)]
    (let [ints (int-array 2)
          heap (ByteBuffer/allocate 4)
          direct (ByteBuffer/allocateDirect 4)
          segment (.allocate arena 4)
          all [ints (.position heap 1) direct segment p]]
      (run! #(bytes-fill % 2 3) all)
      (is (= [6 6 6 6 6 97] (map #(bytes-sum % 3) (conj all "a\0\0"))))
      (is (= [[0x020202 0] [0 2 2 2] 2] [(vec ints) (vec (.array heap)) (.get direct 2)]))
      (is (= (.address segment) (address-of segment)))
      (is (= [:clj-zig/bad-segment :clj-zig/handle-type-mismatch :clj-zig/handle-closed]
             [(code (bytes-fill (.asReadOnly segment) 0 1)) (code (bytes-fill "text" 0 1))
              (code (zig/read (bytes-fill ints 0 1) 1))])))))

(deftest a-library-that-keeps-a-pointer-has-the-callers-native-memory
  (with-open [s (newz scanner)]
    (let [input (doto (ByteBuffer/allocateDirect 3) (.put 0 (.getBytes "1 2")))]
      (scanner-start s input 3)
      (.put input 0 (byte \7))
      (scanner-step s)
      (is (= 7 (get-in s [:token :as :number])))
      (is (= (.address (MemorySegment/ofBuffer input)) (- (address-of (:next s)) 2)))))
  (let [xs (.asIntBuffer (.order (ByteBuffer/allocateDirect 8) (ByteOrder/nativeOrder)))]
    (ints-double (.put xs 1 4) 2)
    (is (= 8 (.get xs 1)))))

(deftest a-handle-is-cast-only-on-purpose
  (with-open [c (newz circle {:base {:kind 3} :radius 2})]
    (is (= :clj-zig/handle-type-mismatch (code (shape-kind c))))
    (is (= 3 (shape-kind (zig/cast c shape)) (shape-kind (:base c))))
    (is (= 2.0 (:radius (zig/cast (shape-same (:base c)) circle)) (:radius (zig/cast (:base c) circle))))
    (is (= :clj-zig/out-of-bounds (code (zig/cast c scanner))))
    (is (= [1 42] [@(zig/cast (hidden-one) :c-int) (address-of (zig/cast 42 :void))]))))

(deftest what-is-opaque-is-not-made-or-read
  (is (= :clj-zig/opaque-handle (code (newz hidden)) (code @(hidden-one)) (code (:x (hidden-one))) (code (zig/read (hidden-one) 1))))
  (is (re-find #"Did you mean scanner" (message (newz scaner)))))

(deftest a-pointer-constant-goes-where-c-takes-it
  (with-open [s (newz shape {:owner NOWHERE})]
    (is (= [-1 NOWHERE :clj-zig/out-of-bounds] [(address-of NOWHERE) (:owner s) (code (zig/read NOWHERE 1))]))))

(deftest an-out-struct-needs-no-map-and-one-value-no-empty-array
  (with-open [p (newz point) s (newz scanner) n (newz :c-int)]
    (let [box (object-array 1)]
      (run! #(point-set % 1 2) [p box (zig/part s :at)])
      (int-set n 7)
      (is (= [{:x 1.0 :y 2.0} @p @p 7] [@p (first box) (:at s) @n]))))
  (is (= :clj-zig/pointer-arity (code (int-set (int-array 0) 1)) (code (int-first (int-array 0)))))
  (is (= [0 nil] [(ints-sum (int-array 0) 0) (ints-double (int-array 0) 0)])))

(deftest a-handle-prints-without-being-read
  (let [p (doto (newz point) .close)]
    (is (re-matches #"\[#clj-zig/handle\[point\]@\w+:closed\]\s*" (with-out-str (pprint [p]))))))
