(ns tooling.javac
  "Compiles the Java sources: only when they changed, one process at a time, and all or nothing."
  (:require
   [clojure.java.io :as io]
   [clojure.string :as str]
   [tooling.files :as files])
  (:import
   (java.io File)
   (java.nio.file CopyOption Files LinkOption)
   (javax.tools ToolProvider)))

(def options
  ;; Concatenation through invokedynamic would cost a cold JVM tens of milliseconds.
  ["--release" "22" "-encoding" "UTF-8" "-g" "-XDstringConcat=inline"])

(def units
  "What can be compiled. `:uses` names the units whose classes it needs."
  {:library {:sources ["src/java" "src/entry-points"]
             :classes "target/classes"
             :options ["-proc:none"]}
   :tests {:sources ["test/java"]
           :classes "target/test-classes"
           :options ["-proc:none"]
           :uses [:library]}
   :bench {:sources ["bench/java"]
           :classes "target/bench-classes"
           :options ["-processor" "org.openjdk.jmh.generators.BenchmarkProcessor"]
           :uses [:library]}})

(defn- stamp [unit]
  (io/file (str (:classes unit) ".stamp")))

(defn- modified [file]
  (Files/getLastModifiedTime (.toPath (io/file file)) (make-array LinkOption 0)))

(defn- current?
  "Folders count as inputs, since deleting a source changes nothing but its folder's time."
  [{:keys [sources classes uses] :as unit}]
  (and (File/.exists (io/file classes))
       (File/.exists (stamp unit))
       (let [compiled (modified (stamp unit))]
         (not-any? #(pos? (compare (modified %) compiled))
                   (concat ["deps.edn" "dev/tooling/javac.clj"]
                           (mapcat (comp file-seq io/file) sources)
                           (map (comp stamp units) uses))))))

(defn- javac! [arguments]
  (let [compiler (ToolProvider/getSystemJavaCompiler)]
    (when (or (nil? compiler) (< (.feature (Runtime/version)) 22))
      (throw (ex-info (str "clj-zig needs a JDK of 22 or later to compile, but this Java is "
                           (System/getProperty "java.home") ".")
                      {})))
    (when-not (zero? (.run compiler nil nil nil (into-array String (map str arguments))))
      (throw (ex-info "The Java sources did not compile." {})))))

(defn- rename! [from to]
  (Files/move (.toPath (io/file from)) (.toPath (io/file to)) (make-array CopyOption 0)))

(defn- rebuild! [{:keys [sources classes uses] :as unit} classpath]
  (let [staging (io/file (str classes ".new"))
        ;; Made before compiling, so that an edit made meanwhile counts as newer.
        started (io/file (str classes ".started"))
        visible (concat (map (comp :classes units) uses)
                        (filter #(str/ends-with? % ".jar") classpath))]
    (binding [*out* *err*]
      (println (str "clj-zig: Compiling " (first sources) ".")))
    (run! files/delete-tree! [(stamp unit) staging started])
    (spit started "")
    (.mkdirs staging)
    (try
      (javac! (concat options
                      (:options unit)
                      ["-d" staging "-cp" (files/join-paths visible)]
                      (mapcat #(files/ending-in ".java" %) sources)))
      (finally
        ;; tools.deps takes the folder as proof of a good build, so a failure must not leave it.
        (files/delete-tree! classes)))
    (rename! staging classes)
    (rename! started (stamp unit))))

(defn compile!
  "Brings a unit, and those that it uses, up to date against the jars in `classpath`."
  [unit-key classpath]
  (let [unit (units unit-key)]
    (run! #(compile! % classpath) (:uses unit))
    (with-open [_ (files/lock! "target/javac.lock")]
      (when-not (current? unit)
        (rebuild! unit classpath)))))

(defn -main []
  (try
    (compile! :library (files/own-classpath))
    (catch clojure.lang.ExceptionInfo failure
      (println "clj-zig:" (ex-message failure))
      (System/exit 1))))
