(ns clj-zig.io-test
  "Java's streams as Zig's readers and writers, and the parameters that the library supplies."
  (:require
   [clj-zig.core :refer [defnz zig-deps]]
   [clj-zig.support :as support :refer [code failure]]
   [clojure.java.io :as io]
   [clojure.test :refer [are deftest is use-fixtures]])
  (:import
   (java.io BufferedOutputStream ByteArrayOutputStream IOException InputStream OutputStream)
   (java.util Arrays Random)
   (java.util.zip GZIPOutputStream)))

(zig-deps {:zig/track-allocations true})

(use-fixtures :each support/balanced)

(defnz pump [in :reader out :writer how :u8 :ret [:error-union anyerror :string]]
  "switch (how) {
       0 => _ = try in.streamRemaining(out),
       1 => while (try in.takeDelimiter('\\n')) |line| try out.print(\"{d} \", .{line.len}),
       2 => { try in.discardAll(100_000); try out.writeAll(try in.take(2)); },
       3 => { try out.splatBytesAll(\"abc\", 50_000); try out.splatByteAll('.', 70_000); },
       4 => { try out.writeAll(\"partial\"); return error.GaveUp; },
       5 => {
           const all = try in.allocRemaining(std.heap.c_allocator, .unlimited);
           defer std.heap.c_allocator.free(all);
           try out.writeAll(all);
       },
       6 => {
           var unbuffered: std.Io.Writer.Discarding = .init(&.{});
           try out.print(\"{d}\", .{try in.streamRemaining(&unbuffered.writer)});
       },
       else => {
           var gzip: std.compress.flate.Decompress = .init(in, .gzip, &.{});
           _ = try gzip.reader.streamRemaining(out);
       },
   }
   return std.heap.c_allocator.dupe(u8, \"done\");")

(defn- pumped ^bytes [in how]
  (let [out (ByteArrayOutputStream.)]
    (pump in (BufferedOutputStream. out) how)
    (.toByteArray out)))

(def ^:private ^"[B" noise
  (let [bytes (byte-array 300000)]
    (.nextBytes (Random. 1) bytes)
    bytes))

(defn- trickle
  "A stream of `bytes` that gives seven at a time."
  [bytes]
  (let [in (io/input-stream bytes)]
    (proxy [InputStream] []
      (read [buffer start length] (.read in buffer start (min 7 length))))))

(deftest bytes-arrive-whole-and-flushed
  (let [text (.getBytes (apply str (range 60000)))
        zipped (ByteArrayOutputStream.)]
    (with-open [gzip (GZIPOutputStream. zipped)]
      (.write gzip text))
    (are [expected in how] (Arrays/equals ^bytes expected (pumped in how))
      noise noise 0
      noise (trickle noise) 0
      (byte-array 0) (byte-array 0) 0
      (.getBytes "10 0 2 ") (trickle (.getBytes "0123456789\n\nab")) 1
      (Arrays/copyOfRange noise 100000 100002) noise 2
      (.getBytes ^String (apply str (concat (repeat 50000 "abc") (repeat 70000 \.)))) noise 3
      (.getBytes "partial") noise 4
      noise noise 5
      (.getBytes "300000") noise 6
      text (.toByteArray zipped) 7)))

(deftest ^:large a-stream-is-never-held-whole
  (let [size (* 3 1024 1024 1024)
        [given taken ahead] (repeatedly #(volatile! 0))
        in (proxy [InputStream] []
             (read [_ _ length]
               (let [n (min length (- size @given))]
                 (vswap! ahead max (- (vswap! given + n) @taken))
                 (if (zero? n) -1 n))))
        out (proxy [OutputStream] []
              (write [_ _ length] (vswap! taken + length)))]
    (is (= ["done" size] [(pump in out 0) @taken]))
    (is (<= @ahead (* 256 1024)))))

(deftest an-exception-of-a-stream-reaches-the-caller
  (let [thrown (IOException. "broken")
        caught #(try (pump %1 %2 0) (catch IOException e e))]
    (is (identical? thrown (caught (proxy [InputStream] [] (read [_ _ _] (throw thrown))) (ByteArrayOutputStream.))))
    (is (identical? thrown (caught noise (proxy [OutputStream] [] (write [_ _ _] (throw thrown))))))
    (is (identical? thrown (caught (byte-array 1) (proxy [OutputStream] [] (write [_ _ _]) (flush [] (throw thrown))))))))

(deftest the-end-of-a-stream-is-an-error-of-zigs
  (is (= :EndOfStream (pump (byte-array 5) (ByteArrayOutputStream.) 2))))

(defnz log! [in [:nilable :reader] out [:nilable :writer] :ret :bool]
  "(out orelse return false).writeAll(if (in == null) \"none\" else \"some\") catch return false; return true;")

(deftest a-stream-may-be-optional
  (let [out (ByteArrayOutputStream.)]
    (is (= [false true true] [(log! nil nil) (log! nil out) (log! noise out)]))
    (is (= "nonesome" (str out)))))

(deftest only-streams-are-taken
  (is (= ['in 'out] [(:param (failure (pump "text" (ByteArrayOutputStream.) 0))) (:param (failure (pump noise *out* 0)))]))
  (is (= :clj-zig/nil-argument (code (pump nil nil 0))))
  (is (= :clj-zig/unsupported-return-kind (code (support/evaluate '(defnz f [:ret :reader] "")))))
  (is (= :clj-zig/unsupported-critical (code (support/evaluate '(defnz f {:clj-zig/critical true} [w :writer :ret :void] ""))))))

(defnz read-file [io :io gpa :allocator path :string :ret [:error-union anyerror :string]]
  "return std.Io.Dir.cwd().readFileAlloc(io, path, gpa, .unlimited);")

(deftest io-and-the-allocator-take-no-argument
  (let [dir (support/write! (support/temp-dir) {"a.txt" "héllo"})]
    (is (= '([path]) (:arglists (meta #'read-file))))
    (is (= ["héllo" :FileNotFound] (map #(read-file (str (io/file dir %))) ["a.txt" "b.txt"])))))
