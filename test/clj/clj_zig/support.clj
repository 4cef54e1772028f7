(ns clj-zig.support
  "What the tests share: catching failures, scratch namespaces and folders, and child JVMs."
  (:require
   [clj-zig :as zig]
   [clojure.edn :as edn]
   [clojure.java.io :as io]
   [clojure.string :as str]
   [clojure.test :refer [is]])
  (:import
   (cljzig.base.host Folders)
   (clojure.lang Compiler$CompilerException)
   (java.io File)
   (java.nio.file Files)
   (java.nio.file.attribute FileAttribute)
   (java.util.concurrent TimeUnit)))

(defn failure*
  "The data of what `f` throws, with its message under `::message`. Nil if it returns."
  [f]
  (try
    (f)
    nil
    (catch Throwable thrown
      (let [cause (first (drop-while #(instance? Compiler$CompilerException %) (iterate ex-cause thrown)))]
        (assoc (ex-data cause) ::message (ex-message cause) ::class (class cause))))))

(defmacro failure [& body]
  `(failure* (fn [] ~@body)))

(defmacro code [& body]
  `(let [failure# (failure ~@body)]
     (or (:error/code failure#) (:foreign/error failure#) failure#)))

(defmacro message [& body]
  `(str (::message (failure ~@body))))

(defn balanced
  "A fixture: the test frees all that it allocates."
  [test]
  (let [before (zig/live-allocations)]
    (test)
    (is (= before (zig/live-allocations)) "native memory is balanced")))

(defn interactively
  "A fixture: the test runs in the interactive mode."
  [test]
  (System/setProperty "clj-zig.interactive" "true")
  (try
    (test)
    (finally
      (System/clearProperty "clj-zig.interactive"))))

(defn fresh-ns []
  (binding [*ns* (create-ns (gensym "scratch"))]
    (refer-clojure)
    (use 'clj-zig.core)
    (require '[clj-zig :as zig])
    *ns*))

(defn eval-in
  "Evaluates the forms as a REPL would, with no file, and returns the last value."
  [ns & forms]
  (binding [*ns* ns *file* "NO_SOURCE_PATH"]
    (last (mapv eval forms))))

(defn evaluate [& forms]
  (apply eval-in (fresh-ns) forms))

(defn temp-dir
  "A folder that is deleted at exit, with a space and a non-ASCII letter in its name."
  ^File []
  (let [path (.toRealPath (Files/createTempDirectory "clj zig é" (make-array FileAttribute 0))
                          (make-array java.nio.file.LinkOption 0))]
    (.addShutdownHook (Runtime/getRuntime) (Thread. ^Runnable #(Folders/deleteTree path)))
    (.toFile path)))

(defn write!
  "Writes files into `dir`, from relative paths to text or bytes. Returns `dir`."
  [dir files]
  (doseq [[path content] files]
    (io/copy content (doto (io/file dir path) io/make-parents)))
  dir)

(defn forms-text [forms]
  (binding [*print-meta* false]
    (str/join "\n" (map #(if (string? %) % (pr-str %)) forms))))

(defn load!
  "Loads a file in a fresh namespace, and returns its last value."
  [dir path]
  (binding [*ns* (fresh-ns)]
    (load-file (str (io/file dir path)))))

(def classpath
  (mapv #(.getAbsolutePath (io/file %))
        (str/split (System/getProperty "java.class.path") (re-pattern File/pathSeparator))))

(def ^:private preamble
  '[(require '[clj-zig :as zig] '[clj-zig.core :refer :all])
    (defmacro code [& body]
      (list 'try (cons 'do body) '(catch Exception e (some (comp :error/code ex-data) (take-while some? (iterate ex-cause e))))))])

(defn start-jvm
  "Starts a JVM that evaluates the forms and prints the last value. `:wrap` is a command to run it under.
  `:java` is the command for another JVM than this one, and `:separator` that of its classpath."
  [{:keys [options env paths dir wrap java separator]} & forms]
  (let [files (temp-dir)
        script (io/file files "script.clj")
        builder (ProcessBuilder.
                  ^java.util.List
                  (mapv str (concat wrap
                                    (or java [(io/file (System/getProperty "java.home") "bin" "java")])
                                    ["--enable-native-access=ALL-UNNAMED" "-XX:TieredStopAtLevel=1" "-XX:+UseSerialGC"]
                                    options
                                    ["-cp" (str/join (or separator File/pathSeparator) (concat paths classpath)) "clojure.main" script])))]
    (spit script (forms-text (concat preamble (butlast forms) [(list 'prn (last forms)) '(shutdown-agents)])))
    (doseq [[variable value] env]
      (.put (.environment builder) variable (str value)))
    {:files files
     :process (-> builder
                  (.directory (io/file (or dir files)))
                  (.redirectOutput (io/file files "out"))
                  (.redirectError (io/file files "err"))
                  (.start))}))

(defn finish
  "Waits for a JVM. Returns its `:exit`, `:out` and `:err`, and under `:value` what it printed last."
  [{:keys [^Process process files]}]
  (when-not (.waitFor process 5 TimeUnit/MINUTES)
    (.destroyForcibly process))
  (let [result {:exit (.waitFor process) :out (slurp (io/file files "out")) :err (slurp (io/file files "err"))}]
    (assoc result :value (if (zero? (:exit result))
                           (edn/read-string (last (str/split-lines (:out result))))
                           result))))

(defn in-jvm
  "The last form's value in a JVM of its own; if that fails, all that it printed."
  [settings & forms]
  (:value (finish (apply start-jvm settings forms))))

(defn on-stack
  "Calls `f` on a thread with that many kilobytes of stack."
  [kilobytes f]
  (let [task (java.util.concurrent.FutureTask. ^Callable f)]
    (.start (Thread. nil task "small-stack" (* 1024 kilobytes)))
    (.get task)))
