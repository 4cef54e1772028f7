(load "/clj_zig/impl/jdk")

(ns clj-zig.inspect
  "What is known about a `defnz`. Each function takes its Var, and gives nil
  where there is nothing to tell. `clj-zig` has the same functions."
  (:refer-clojure :exclude [symbol])
  (:import
   (cljzig.building.artifact FailureReport)))

(defn- info [v]
  (:clj-zig/info (meta v)))

(defn source
  "The body as it was written, or the text of its file.

      (source #'add) ;=> \"return a + b;\""
  [v]
  (:body (info v)))

(defn generated-source
  "All the Zig that is compiled for the function.

      (println (generated-source #'add))"
  [v]
  (:generated-source (info v)))

(defn spec
  "The validated contract, as data.

      (:ret (spec #'add)) ;=> {:kind :scalar, :name :i64}"
  [v]
  (:spec (info v)))

(defn signature
  "The signature, with its aliases replaced.

      (signature #'add) ;=> [a :i64 b :i64 :ret :i64]"
  [v]
  (:signature (spec v)))

(defn library
  "The path of the shared library.

      (clj-zig.foreign/library-lookup (library #'add))"
  [v]
  (:library (info v)))

(defn symbol
  "The exported C name.

      (symbol #'add) ;=> \"clj_zig_user_add\""
  [v]
  (:symbol (spec v)))

(defn status
  "`:cached` if the library was on disk already, and otherwise `:compiled`.

      (status #'add) ;=> :compiled"
  [v]
  (:status (info v)))

(defn modules
  "The Zig modules that the function was built with, by name.

      (modules #'render) ;=> [{:name \"raster\", :fingerprint \"...\", :status :local}]"
  [v]
  (:modules (info v)))

(defn source-mode
  "`:inline`, `:file` or `:raw`.

      (source-mode #'add) ;=> :inline"
  [v]
  (:source-mode (info v)))

(defn source-file
  "The path or URL of the body's file.

      (source-file #'render) ;=> \"src/scene.zig\""
  [v]
  (:source-file (info v)))

(defn failed-attempt
  "The data of the last build's failure, until a build succeeds.

      (:error/code (failed-attempt #'add)) ;=> :zig/compile-failed"
  [v]
  (:clj-zig/failed-attempt (meta v)))

(defn explain
  "The last build's failure as text, until a build succeeds. Otherwise, for a
  function that was defined at a REPL, which build it runs.

      (println (explain #'add))"
  [v]
  (or (some-> (failed-attempt v) FailureReport/of)
      (case (:tier (info v))
        :quick (str (clojure.core/symbol v) " runs a quick build for now.")
        :optimized (str (clojure.core/symbol v) " runs the optimised build.")
        nil)))
