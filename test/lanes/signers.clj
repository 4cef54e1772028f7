(ns lanes.signers
  "Changes a library as a signing tool does."
  (:import
   (java.nio ByteBuffer ByteOrder)
   (java.security MessageDigest)
   (java.util Arrays)))

(defn- resized ^ByteBuffer [^bytes file size]
  (.order (ByteBuffer/wrap (Arrays/copyOf file (int size))) ByteOrder/LITTLE_ENDIAN))

(defn authenticode
  "Appends certificates, and sets their directory entry and the checksum."
  [file]
  (let [signed (resized file (+ (count file) 1024))
        optional-header (+ 24 (.getInt signed 0x3c))]
    (Arrays/fill (.array signed) (count file) (.limit signed) (byte 7))
    (-> signed
        (.putInt (+ optional-header 64) 12345)
        (.putInt (+ optional-header 144) (count file))
        (.putInt (+ optional-header 148) 1024)
        .array)))

(defn codesign
  "Adds or replaces a dylib's signature: a code directory with the SHA-256 of each page before it."
  [file]
  (let [old (resized file (count file))
        commands (take (.getInt old 16) (iterate #(+ % (.getInt old (+ % 4))) 32))
        of-kind (fn [kind] (last (filter #(= kind (.getInt old (int %))) commands)))
        command (of-kind 0x1d)
        link-edit (of-kind 0x19)
        start (if command (.getInt old (+ command 8)) (bit-and (+ (count file) 15) -16))
        pages (range 0 start 4096)
        size (+ 20 64 (* 32 (count pages)) 9000)
        signed (resized (Arrays/copyOf ^bytes file (int start)) (+ start size))
        at (or command (+ 32 (.getInt old 20)))]
    (when-not command
      (doto signed (.putInt 16 (inc (.getInt old 16))) (.putInt 20 (+ 16 (.getInt old 20)))))
    (doto signed
      (.putInt at 0x1d) (.putInt (+ at 4) 16) (.putInt (+ at 8) start) (.putInt (+ at 12) size)
      (.putLong (+ link-edit 32) 0x10000)
      (.putLong (+ link-edit 48) (- (+ start size) (.getLong old (+ link-edit 40))))
      (.order ByteOrder/BIG_ENDIAN)
      (.putInt start (unchecked-int 0xfade0cc0)) (.putInt (+ start 8) 1) (.putInt (+ start 16) 20)
      (.putInt (+ start 20) (unchecked-int 0xfade0c02)) (.putInt (+ start 20 16) 64)
      (.put (int (+ start 20 37)) (byte 2)) (.put (int (+ start 20 39)) (byte 12))
      (.position (int (+ start 20 64))))
    (doseq [page pages]
      (.put signed (.digest (MessageDigest/getInstance "SHA-256")
                            (Arrays/copyOfRange (.array signed) (int page) (int (min start (+ page 4096)))))))
    (.array signed)))
