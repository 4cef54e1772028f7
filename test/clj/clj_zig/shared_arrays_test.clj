(ns clj-zig.shared-arrays-test
  "What the body sees of the caller's arrays and buffers, and what the caller gets back."
  (:require
   [clj-zig.core :refer [defenumz defnz deftypez]]
   [clj-zig.support :as support :refer [code]]
   [clojure.string :as str]
   [clojure.test :refer [are deftest is testing]])
  (:import
   (java.io StringWriter)
   (java.lang.foreign Arena MemorySegment ValueLayout)
   (java.nio ByteBuffer ByteOrder DoubleBuffer IntBuffer)
   (java.util Random)))

(defn- native ^ByteBuffer [^ByteBuffer buffer]
  (.order buffer (ByteOrder/nativeOrder)))

(defnz increment [in [:slice :i32] out [:slice :u32] :ret :void]
  "for (0..in.len) |i| out[i] = @intCast(in[i] + 1);")

(deftest one-array-is-one-memory
  (let [xs (int-array [1 2])]
    (increment xs xs)
    (is (= [2 3] (vec xs)))))

(defnz through-void [to [:optional [:handle anyopaque]] from [:optional [:handle :const anyopaque]] :ret :u8]
  "@as(*u8, @ptrCast(to.?)).* = 9; return @as(*const volatile u8, @ptrCast(from.?)).*;")

(deftest so-it-is-for-untyped-pointers
  (let [xs (byte-array 1)]
    (is (= [9 9] [(through-void xs xs) (first xs)]))))

(deftypez Holder [bytes [:slice :u8]])

(defnz seen-through {:clj-zig/critical true}
  [before [:slice :const :u8] out [:slice :u8] text :string many [:manyptr :const :u8] one [:optional [:ptr :u8]]
   rows [:slice :const [:slice :const :u8]] holder Holder :ret [:array 7 :u8]]
  "out[0] = 9; return .{ before[0], text[0], text.ptr[text.len], many[0], if (one) |p| p.* else 0, rows[1][0], holder.bytes[0] };")

(deftest in-any-mix-of-parameters
  (let [xs (byte-array [1])]
    (is (= [9 9 0 9 9 9 9] (seen-through xs xs xs xs xs [[0] xs] {:bytes xs})))
    (is (= [9] (vec xs))))
  (testing "when some could be passed in place"
    (let [direct (ByteBuffer/allocateDirect 1)]
      (is (= [9 97 0 9 0 9 9] (seen-through direct direct "a" direct nil [[0] direct] {:bytes direct})))
      (is (= 9 (.get direct 0)))))
  (testing "under any wrapping"
    (let [xs (byte-array [1 2])
          buffer (ByteBuffer/wrap xs)]
      (is (= [9 9 0 9 0 2 1]
             (seen-through (.asReadOnlyBuffer buffer) buffer xs (MemorySegment/ofArray xs) nil
                           [[0] (ByteBuffer/wrap xs 1 1)] {:bytes (aclone xs)}))))))

(defnz overlay [bytes [:slice :u8] words [:slice :i32] holders [:slice :const Holder] :ret :u8]
  "for (holders) |h| h.bytes[0] += 1; for (words) |*w| w.* += 1; return bytes[0] + if (holders.len > 0) holders[0].bytes[0] else 0;")

(deftest parts-of-one-array-overlap-as-they-do-for-the-caller
  (let [xs (int-array [1 0 0 0 0])]
    (increment (IntBuffer/wrap xs 0 3) (IntBuffer/wrap xs 1 3))
    (is (= [1 2 3 4 0] (vec xs))))
  (let [xs (byte-array 9)
        words #(native (ByteBuffer/wrap xs % 4))]
    (overlay xs (words 3) [])
    (is (= [0 0 0 1 0 0 0 0 0] (vec xs)))
    (is (= :clj-zig/bad-segment (code (increment (words 0) (words 1)))))))

(deftest fields-alone-are-copies-of-their-own
  (let [xs (byte-array 1)]
    (is (= 1 (overlay (byte-array 1) (int-array 0) (repeat 20 {:bytes xs}))))
    (is (= [0] (vec xs)))))

(defenumz Colour [red 0 green 1])

(defnz paint [a [:slice :const Colour] b [:slice Colour] p [:slice :const :bool] q [:slice :bool] meanwhile [:fn [] :void] :ret :bool]
  "b[0] = .green; q[0] = true; meanwhile(); return a[0] == .green and p[0];")

(deftest arrays-that-are-converted-are-one-memory-too
  (let [colours (object-array [:red :red])
        flags (boolean-array 2)]
    (is (true? (paint colours colours flags flags #(do (aset colours 1 :green) (aset flags 1 true)))))
    (is (= [[:green :green] [true true]] (map vec [colours flags])))))

(defnz fill [xs [:slice :f64] from :usize to :usize meanwhile [:fn [] :void] :ret :void]
  "for (from..to) |i| xs[i] += @floatFromInt(i + 1); meanwhile();")

(deftest threads-fill-different-parts-of-one-array
  (let [xs (double-array 5001)
        both (java.util.concurrent.CyclicBarrier. 2)]
    (run! deref (mapv (fn [[from to]] (future (fill xs from to #(.await both)))) [[0 2499] [2499 5001]]))
    (is (= (map double (range 1 5002)) (vec xs)))))

(defnz assign [a [:slice :u8] b [:slice :u16] c [:slice :u32] d [:slice :u64] from [:slice :const :u8] meanwhile [:fn [] :void] :ret :void]
  "inline for (.{ a, b, c, d }) |xs| if (xs.len > 0) @memcpy(std.mem.sliceAsBytes(xs), from); meanwhile();")

(deftest exactly-the-changed-elements-are-written-back
  (let [random (Random. 1)]
    (doseq [[position width] (map-indexed vector [1 2 4 8])
            n [1 7 4099]
            chance [0 0.01 0.5 0.99 1]
            :let [changed (vec (repeatedly n #(when (< (.nextDouble random) chance)
                                                (assoc (vec (repeat width 0)) (.nextInt random (int width)) 1))))
                  bytes-with #(mapcat (fn [element] (or element (repeat width %))) changed)
                  xs (byte-array (* n width))
                  empty (MemorySegment/ofArray (byte-array 0))]]
      (apply assign (conj (assoc (vec (repeat 4 empty)) position (MemorySegment/ofArray xs))
                          (byte-array (bytes-with 0))
                          #(java.util.Arrays/fill xs (byte 7))))
      (is (true? (= (bytes-with 7) (vec xs))) (str [width n chance])))))

(deftest heap-buffers-and-segments-are-copied-like-arrays
  (are [wrap] (let [xs (double-array 4)]
                (fill (wrap xs) 0 2 #())
                (= [0.0 1.0 2.0 0.0] (vec xs)))
    #(DoubleBuffer/wrap % 1 2)
    #(.asSlice (MemorySegment/ofArray ^doubles %) 8 16))
  (let [buffer (-> (ByteBuffer/allocate 20) native (.position 3) (.limit 19))]
    (fill buffer 0 2 #())
    (is (= [3 1.0 2.0] [(.position buffer) (.getDouble buffer 3) (.getDouble buffer 11)])))
  (let [big-endian (-> (ByteBuffer/allocate 16) .asDoubleBuffer (.put 1 0.5))]
    (fill big-endian 0 2 #())
    (is (= [1.0 2.5] [(.get big-endian 0) (.get big-endian 1)])))
  (are [value] (= :clj-zig/bad-segment (code (fill value 0 0 #())))
    (.asReadOnlyBuffer (DoubleBuffer/allocate 1))
    (native (ByteBuffer/allocate 9))))

(defnz first-of [xs [:slice :const :f64] bytes [:slice :const :u8] :ret :f64] "_ = bytes; return xs[0];")

(deftest each-use-of-the-wrong-byte-order-gets-a-notice
  (let [notices (fn [& arguments]
                  (binding [*err* (StringWriter.)]
                    (apply first-of arguments)
                    (str *err*)))
        big-endian (.putDouble (ByteBuffer/allocateDirect 8) 0 1.5)]
    (is (= "" (notices (native (ByteBuffer/allocateDirect 8)) big-endian)))
    (doseq [buffer [big-endian big-endian (ByteBuffer/allocate 8)]]
      (is (re-matches #"clj-zig: .*/first-of .*BIG_ENDIAN.*\R" (notices buffer []))))
    (testing "unless the caller says that the bytes are native"
      (is (= "" (notices (MemorySegment/ofBuffer big-endian) []))))))

(deftypez Samples [values [:slice :const :f64]])
(defnz indirectly [many [:manyptr :const :f64] samples Samples out [:slice :f64] :ret :void] "out[0] = many[0] + samples.values[0];")

(deftest and-gets-it-once-in-any-position
  (doseq [buffer [(ByteBuffer/allocate 8) (ByteBuffer/allocateDirect 8)]]
    (binding [*err* (StringWriter.)]
      (indirectly buffer {:values buffer} buffer)
      (is (= 3 (count (re-seq #"BIG_ENDIAN" (str *err*))))))))

(deftypez Rgb [r :u8 g :u8 b :u8])
(defenumz Digit [one 1 two 2 three 3])

(defnz reverse-each
  [a [:slice :i8] b [:slice :i16] c [:slice :i32] d [:slice :i64] e [:slice :f32] f [:slice :f64] g [:slice :u21]
   h [:slice :i128] i [:slice Digit] j [:slice Rgb] k [:slice :bool] :ret :void]
  "inline for (.{ a, b, c, d, e, f, g, h, i, j, k }) |xs| std.mem.reverse(@TypeOf(xs[0]), xs);")

(deftest changes-come-back-at-every-element-size
  (doseq [n (range 1 20)
          :let [numbers (map #(inc (mod % 3)) (range 1 (inc n)))
                arrays (conj (mapv #(% numbers) [byte-array short-array int-array long-array float-array double-array int-array])
                             (object-array numbers)
                             (object-array (map [nil :one :two :three] numbers))
                             (object-array (map (fn [b] {:r 0 :g 0 :b b}) numbers))
                             (boolean-array (map odd? numbers)))
                expected (mapv reverse arrays)]]
    (apply reverse-each arrays)
    (is (= expected (map seq arrays)))))

(deftypez Spot [x :f32 y :f32])
(deftypez Path [steps :i32 start Spot ends [:array 2 Spot]])
(defrecord Walk [steps start ends])

(defnz advance [paths [:slice Path] :ret :void]
  "paths[0].steps += 1; paths[0].start.x = -paths[0].start.x; paths[0].ends[1].y = 4;")

(deftest a-changed-map-keeps-its-other-keys-at-every-depth
  (let [spot {:x 0.0 :y 0.5 :label "home"}
        path (with-meta (assoc (->Walk 1 spot [spot spot]) :id 7) {:source :test})
        paths (object-array [path path])]
    (advance paths)
    (is (= (-> path (assoc :steps 2) (assoc-in [:ends 1 :y] 4.0)) (first paths)))
    (is (= "-0.0" (str (get-in (first paths) [:start :x]))))
    (is (= {:source :test} (meta (first paths))))
    (is (identical? path (second paths)))))

(defnz negate-odd [samples [:slice :i24] pairs [:slice [:array 2 :i40]] codes [:slice :u21] :ret :void]
  "for (samples) |*x| x.* = -x.*; for (pairs) |*pair| pair[1] = -pair[1]; for (codes) |*code| code.* = ~code.*;")

(deftest odd-width-integers-fill-their-words-in-any-segment
  (doseq [place [identity #(.copyFrom (.allocate (Arena/ofAuto) (.byteSize ^MemorySegment %) 8) %)]
          :let [^MemorySegment samples (place (MemorySegment/ofArray (int-array [2 -5 0])))
                ^MemorySegment pairs (place (MemorySegment/ofArray (long-array [-1 3 1 -3])))
                ^MemorySegment codes (place (MemorySegment/ofArray (int-array [0 0x1fffff])))]]
    (negate-odd samples pairs codes)
    (is (= [[-2 5 0] [-1 -3 1 3] [0x1fffff 0]]
           (map vec [(.toArray samples ValueLayout/JAVA_INT) (.toArray pairs ValueLayout/JAVA_LONG) (.toArray codes ValueLayout/JAVA_INT)])))))

(deftypez Named [name :string])

(defnz lengths [s :string all [:slice :const :string] named Named f [:fn [] :string] :ret [:array 4 :usize]]
  "const strlen = @extern(*const fn ([*]const u8) callconv(.c) usize, .{ .name = \"strlen\" });
   return .{ strlen(s.ptr), strlen(all[0].ptr), strlen(named.name.ptr), strlen(f().ptr) };")

(deftest a-nul-follows-every-string
  (doseq [text [(str/join (repeat 40000 "x")) (str/join (repeat 999 "x")) "abcdefgh" (.getBytes "ab") ""]]
    (is (= (repeat 4 (count text)) (lengths text [text "more"] {:name text} (constantly text))))))

(deftest a-critical-function-takes-any-number-of-slices
  (doseq [n [48 56]
          :let [names (map #(symbol (str "xs" %)) (range n))
                f (support/evaluate
                    (list 'defnz 'f {:clj-zig/critical true}
                          (conj (vec (mapcat #(vector % [:slice :i32]) names)) :ret :string)
                          (str (str/join (map #(str % "[0] += 1;") names)) "return \"done\";")))
                xs (int-array 1)]]
    (is (= ["done" n] [(apply f (repeat n xs)) (first xs)]))))
