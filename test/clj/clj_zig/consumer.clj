(ns clj-zig.consumer
  "The far side of a baked library: jars, and JVMs that cannot reach Zig."
  (:require
   [clj-zig.support :as support]
   [clojure.java.io :as io]
   [clojure.string :as str])
  (:import
   (java.io File)
   (java.nio.file Files)
   (java.util.zip ZipEntry ZipFile ZipOutputStream)))

(defn contents
  "The bytes of each file in a folder or a jar, by relative path."
  [root]
  (let [root (io/file root)]
    (if (.isFile root)
      (with-open [jar (ZipFile. root)]
        (into (sorted-map)
              (for [^ZipEntry entry (enumeration-seq (.entries jar))
                    :when (not (.isDirectory entry))]
                [(.getName entry) (.readAllBytes (.getInputStream jar entry))])))
      (into (sorted-map)
            (for [^File file (file-seq root)
                  :when (.isFile file)]
              [(str/join "/" (.relativize (.toPath root) (.toPath file))) (Files/readAllBytes (.toPath file))])))))

(defn digests
  "Like `contents`, but with values that can be compared."
  [root]
  (update-vals (contents root) #(java.util.UUID/nameUUIDFromBytes %)))

(defn jar
  "Writes a jar, from relative paths to text or bytes."
  ^File [files]
  (let [file (io/file (support/temp-dir) "a lïbrary.jar")]
    (with-open [out (doto (ZipOutputStream. (io/output-stream file)) (.setLevel 0))]
      (doseq [[^String path content] files]
        (.putNextEntry out (ZipEntry. path))
        (io/copy content out)))
    file))

(defn without-zig
  "The environment of a new user, on a machine that has no programs."
  []
  (let [home (support/temp-dir)]
    {"PATH" ""
     "HOME" (str home)
     "XDG_CACHE_HOME" (str home "/caches")
     "CLJ_ZIG_CACHE_DIR" (str home "/libraries")
     "CLJ_ZIG_ZIG" ""
     "CLJ_ZIG_INSTALL" "never"}))

(defn run
  "Like `support/in-jvm`, without Zig. Gives the `:value`, and whether the JVM `:started-a-process?`."
  [settings & forms]
  (let [log (io/file (support/temp-dir) "classes.log")
        value (apply support/in-jvm
                     (-> settings
                         (update :env #(merge (without-zig) %))
                         (update :options conj (str "-Xlog:class+load:file=\"" log "\"")))
                     forms)]
    ;; The JDK loads this class for the first process that it starts.
    {:value value :started-a-process? (str/includes? (slurp log) "java.lang.ProcessHandleImpl ")}))
