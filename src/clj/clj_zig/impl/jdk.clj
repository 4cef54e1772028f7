;; Loaded ahead of any of our classes, which an older JVM cannot read. It has no ns form, and no
;; macro, since expanding the first one takes long.
(if (< (Double/parseDouble (System/getProperty "java.class.version")) 66.0)
  (throw (ex-info (str "clj-zig needs Java 22 or later, but this is Java "
                       (System/getProperty "java.version") ", from " (System/getProperty "java.home") ".")
                  {:error/code :clj-zig/unsupported-jdk}))
  nil)
