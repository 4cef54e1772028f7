(ns tooling.files
  "File operations that the build, the linter and the test runner share."
  (:require
   [clojure.java.io :as io]
   [clojure.string :as str])
  (:import
   (java.io File)
   (java.nio.channels FileChannel)
   (java.nio.file Files StandardOpenOption)))

(defn ending-in
  "The files below `folder` whose names end in `suffix`, sorted."
  [suffix folder]
  (sort (filter #(str/ends-with? (str %) suffix) (file-seq (io/file folder)))))

(defn namespace-of
  "The namespace that the source `file` holds, going by its path below the classpath `root`."
  [root file]
  (let [path (.relativize (.toPath (io/file root)) (.toPath (io/file file)))]
    (-> (str/join "." path)
        (str/replace #"\.clj$" "")
        (str/replace "_" "-")
        symbol)))

(defn delete-tree!
  "Deletes `path` and everything below it, following no link."
  [path]
  (let [file (io/file path)]
    (when-not (Files/isSymbolicLink (.toPath file))
      (run! delete-tree! (.listFiles file)))
    (Files/deleteIfExists (.toPath file))))

(defn lock!
  "Waits for the lock on the file `path`, which other processes respect. Close the result."
  ^FileChannel [path]
  (io/make-parents path)
  (doto (FileChannel/open (.toPath (io/file path))
                          (into-array [StandardOpenOption/CREATE StandardOpenOption/WRITE]))
    (.lock)))

(defn own-classpath
  "The entries of this JVM's classpath."
  []
  (str/split (System/getProperty "java.class.path") (re-pattern File/pathSeparator)))

(defn join-paths [paths]
  (str/join File/pathSeparator paths))
