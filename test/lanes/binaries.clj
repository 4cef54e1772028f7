(ns lanes.binaries
  "Reads the headers and export tables of 64-bit little-endian ELF, Mach-O and PE libraries."
  (:require
   [clojure.java.io :as io])
  (:import
   (java.nio ByteBuffer ByteOrder)
   (java.nio.file Files)))

(defn- u8 [^ByteBuffer file at] (Byte/toUnsignedLong (.get file (int at))))
(defn- u16 [^ByteBuffer file at] (Short/toUnsignedLong (.getShort file at)))
(defn- u32 [^ByteBuffer file at] (Integer/toUnsignedLong (.getInt file at)))
(defn- u64 [^ByteBuffer file at] (.getLong file at))

(defn- c-string [file at]
  (->> (iterate inc at) (map #(u8 file %)) (take-while pos?) (map char) (apply str)))

(defn- table
  "The offsets of `n` entries of `size` bytes."
  [start size n]
  (take n (iterate #(+ % size) start)))

(defn- elf [file]
  (let [sections (vec (for [at (table (u64 file 0x28) (u16 file 0x3a) (u16 file 0x3c))]
                        {:type ({2 :symbols 6 :dynamic 11 :dynamic-symbols 0x6ffffffe :versions} (u32 file (+ at 4)))
                         :start (u64 file (+ at 24))
                         :size (u64 file (+ at 32))
                         :link (u32 file (+ at 40))
                         :count (u32 file (+ at 44))}))
        {:keys [symbols dynamic dynamic-symbols versions]} (into {} (map (juxt :type identity)) sections)
        text #(c-string file (+ (:start (sections (:link dynamic-symbols))) (u32 file %)))
        entries (fn [{:keys [start size]} entry-size] (table start entry-size (quot size entry-size)))
        chain (fn [start n] (take n (iterate #(+ % (u32 file (+ % 12))) start)))]
    {:format :elf
     :library? (= 3 (u16 file 16))
     :architecture ({62 :x86_64 183 :aarch64} (u16 file 18))
     :stripped? (nil? symbols)
     :exports (set (for [at (entries dynamic-symbols 24) :when (pos? (u16 file (+ at 6)))] (text at)))
     :needs (set (for [at (entries dynamic 16) :when (= 1 (u64 file at))] (text (+ at 8))))
     :versions (set (for [library (chain (:start versions) (:count versions 0))
                          version (chain (+ library (u32 file (+ library 8))) (u16 file (+ library 2)))]
                      (text (+ version 8))))}))

(defn- mach-o [file]
  (let [commands (take (u32 file 16) (iterate #(+ % (u32 file (+ % 4))) 32))
        symtab (first (filter #(= 2 (u32 file %)) commands))
        symbols (table (u32 file (+ symtab 8)) 16 (u32 file (+ symtab 12)))
        kind #(u8 file (+ % 4))
        defined-and-external 0x0f
        debugging 0xe0]
    {:format :mach-o
     :library? (= 6 (u32 file 12))
     :architecture ({0x1000007 :x86_64 0x100000c :aarch64} (u32 file 4))
     :stripped? (every? #(zero? (bit-and debugging (kind %))) symbols)
     :thread-locals? (bit-test (u32 file 24) 23)
     ;; Each name has an underscore in front.
     :exports (set (for [at symbols :when (= defined-and-external (kind at))]
                     (c-string file (+ 1 (u32 file (+ symtab 16)) (u32 file at)))))}))

(defn- thread-local-offsets
  "What AArch64 code adds to the start of its thread's block, to the 4 KiB below. It loads the table of
  blocks from x18, then its block from that, and adds the high bits of the variable's offset."
  [instructions]
  (for [from (range (count instructions))
        :when (= 0xf9402e40 (bit-and (instructions from) -32))
        :let [[block & after] (drop-while #(not= 0xf8607800 (bit-and % 0xffe0fc00))
                                          (take 24 (subvec instructions from)))]
        add after
        :when (and (= 0x91400000 (bit-and add 0xffc00000))
                   (= (bit-and block 31) (bit-and (bit-shift-right add 5) 31)))]
    (bit-shift-left (bit-and (bit-shift-right add 10) 0xfff) 12)))

(defn- pe [file]
  (let [header (u32 file 0x3c)
        optional (+ header 24)
        sections (table (+ optional (u16 file (+ header 20))) 40 (u16 file (+ header 6)))
        follow (fn [at]
                 (let [address (u32 file at)
                       section (last (filter #(<= (u32 file (+ % 12)) address) sections))]
                   (+ (u32 file (+ section 20)) (- address (u32 file (+ section 12))))))
        exports (follow (+ optional 112))
        tls (when (pos? (u32 file (+ optional 184))) (follow (+ optional 184)))
        text (first sections)
        code-view 2
        debug-entries (when (pos? (u32 file (+ optional 160)))
                        (table (follow (+ optional 160)) 28 (quot (u32 file (+ optional 164)) 28)))]
    {:format :pe
     :library? (bit-test (u16 file (+ header 22)) 13)
     :architecture ({0x8664 :x86_64 0xaa64 :aarch64} (u16 file (+ header 4)))
     :stripped? (and (zero? (u32 file (+ header 16))) (not-any? #(= code-view (u32 file (+ % 12))) debug-entries))
     :thread-block (when tls (- (u64 file (+ tls 8)) (u64 file tls)))
     :thread-local-offsets (thread-local-offsets (mapv #(u32 file %) (table (u32 file (+ text 20)) 4 (quot (u32 file (+ text 16)) 4))))
     :exports (set (for [at (table (follow (+ exports 32)) 4 (u32 file (+ exports 24)))]
                     (c-string file (follow at))))}))

(defn describe
  "Gives `:format`, `:library?`, `:architecture`, `:stripped?` and `:exports`; for ELF, `:needs` and
  `:versions` too; for Mach-O, `:thread-locals?`; for PE, `:thread-block` and `:thread-local-offsets`."
  [path]
  (let [file (.order (ByteBuffer/wrap (Files/readAllBytes (.toPath (io/file path)))) ByteOrder/LITTLE_ENDIAN)]
    (cond
      (= 0x464c457f (u32 file 0)) (elf file)
      (= 0xfeedfacf (u32 file 0)) (mach-o file)
      (= 0x5a4d (u16 file 0)) (pe file))))
