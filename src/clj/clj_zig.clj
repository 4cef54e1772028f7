(ns clj-zig
  "Native values, inspecting and rebuilding functions, and the steps of `defnz` as
  functions of data. Require it with an alias: it defines `fn`, `keep`, `read` and others."
  (:refer-clojure :exclude [cast fn keep read symbol])
  (:require
   [clj-zig.core]
   [clj-zig.inspect :as inspect])
  (:import
   (cljzig.building.cache Cache)
   (cljzig.define NativeValueForms)
   (cljzig.defining.forms DataFunctions FunctionDefinition Quoting Refresh ResetCommand ToolchainCommand)
   (cljzig.defining.importz Importer)
   (cljzig.defining.program OptimizedRebuild)
   (cljzig.model.layout Descriptors)
   (cljzig.model.signature Signature)
   (cljzig.model.type TypeForms)
   (cljzig.running.call LeakCheck)
   (cljzig.running.handle Values)
   (java.io File)
   (java.lang.foreign MemorySegment)))

;; For the tools that read this file without running it.
(declare source generated-source spec signature library symbol status modules source-mode source-file explain)

(doseq [v [#'inspect/source #'inspect/generated-source #'inspect/spec #'inspect/signature
           #'inspect/library #'inspect/symbol #'inspect/status #'inspect/modules
           #'inspect/source-mode #'inspect/source-file #'inspect/explain]]
  (intern *ns* (with-meta (:name (meta v)) (dissoc (meta v) :ns :name)) @v))

(defn put!
  "Writes to the value behind a handle, and returns the handle. A map sets the fields
  that it has, at any depth. If anything in it is refused, nothing is written.

      (put! stream {:next-in bytes :avail-in (alength bytes)})

  What a pointer field is given is copied, and lives as long as the handle."
  [handle value]
  (Values/put handle value))

(defn keep
  "A string, a primitive array or a function that native code may keep, until it
  is closed. It goes wherever `x` would, and for `void *`. Data is copied once.

      (with-open [text (keep \"a: 1\")] (set-input parser text 4))"
  ^java.lang.AutoCloseable [x]
  (Values/keep x))

(defn read
  "Copies `n` elements from a pointer or a kept array: a primitive array for numbers,
  a `byte[]` for `void *` and characters, and otherwise a vector.

      (String. (read (column-blob row 0) (column-bytes row 0)))"
  [pointer n]
  (Values/read pointer n))

(defn segment
  "The memory of `n` elements at a pointer, not copied. It closes with its owner.

      (.asByteBuffer (segment pixels (* stride height)))"
  ^MemorySegment [pointer n]
  (Values/segment pointer n))

(defn part
  "A handle to a field or an element, as C's `&` gives, by keywords and indices.

      (set-position (part sprite :corners 2) 1.0 2.0)"
  [handle & path]
  (reduce #(Values/part %1 %2) handle path))

(defmacro cast
  "A handle to the same address with another type, which is named as for `newz`.
  An integer becomes a pointer that can be passed on, and not read.

      (close (cast timer uv_handle_t) nil)"
  [handle type]
  `(NativeValueForms/cast '~(ns-name *ns*) ~(Quoting/type type) ~handle))

(defn recompile!
  "Builds a `defnz` again, past the cache, with the namespace's present types,
  declarations and options. Its files are not read again. Returns the Var.

      (recompile! #'add)"
  [v]
  (FunctionDefinition/recompile v))

(defn refresh!
  "Builds again each function whose Zig files, modules, types or declarations
  have changed since it was defined, in every namespace. Returns their Vars.
  One that no longer compiles keeps its code, and its error is thrown.

      (refresh!) ;=> [#'my.lib/render]"
  []
  (Refresh/all (clojure.core/fn [ns] (Importer/toRefresh ns))))

(defn reset-state!
  "Starts the Zig variables of a namespace again from their initial values. It
  takes a namespace or its name, and without one, the current one.

      (reset-state! 'my.lib) ;=> nil"
  ([] (reset-state! *ns*))
  ([ns] (ResetCommand/run ns)))

(defn await-optimized
  "Waits until each function that runs a quick build has its optimised one.
  Call it before you time anything at the REPL.

      (await-optimized) ;=> nil"
  []
  (OptimizedRebuild/awaitAll))

(defn clean!
  "Deletes the cached libraries, or all of `dir`. Returns true, or nil if there
  was nothing to delete. Functions that are loaded keep working.

      (clean!) ;=> true"
  ([] (clean! nil))
  ([dir] (or (Cache/clean (when dir (.toPath (File. (str dir))))) nil)))

(defn toolchain
  "The Zig compiler of the default release, or of that one. It is installed first if
  there is none.

      (:version (toolchain)) ;=> \"0.16.0\""
  ([] (toolchain nil))
  ([version] (ToolchainCommand/describe version)))

(defn live-allocations
  "What the functions under `:zig/track-allocations` have allocated and not freed.

      (live-allocations) ;=> {:count 0, :bytes 0}"
  []
  (LeakCheck/liveAllocations))

(defn normalize-type
  "A type form as a map. Only its shape is checked.

      (normalize-type [:slice :u8])
      ;=> {:kind :slice, :const? false, :of {:kind :scalar, :name :u8}}"
  [form]
  (Descriptors/normalised (TypeForms/parse form)))

(defn normalize-signature
  "A signature as a map, with its types as they are written.

      (normalize-signature '[x :i64 :ret :bool])
      ;=> {:args [{:binding x, :type :i64}], :ret :bool}"
  [signature]
  (.toData (Signature/parse signature)))

(defn build-spec
  "Validates a contract. `:types` maps the names in it to descriptors, and
  `:options` may hold the `:clj-zig/` options that affect calls.

      (build-spec '{:ns user :name twice :signature [x :i64 :ret :i64]})"
  [request]
  (DataFunctions/buildSpec request))

(defn generate-source
  "The wrapper for a spec and a body, without the namespace's declarations.
  With `{:mode :file :entry \"f\"}` it calls `f` instead.

      (println (generate-source spec \"return 2 * x;\"))"
  ([spec body] (generate-source spec body nil))
  ([spec body options] (DataFunctions/generateSource spec body options)))

(defn compile!
  "Builds or finds the library for a spec and a body, and returns its artifact.
  `generation` may hold `:mode`, `:entry`, `:aux-files` and `:options-extra`.

      (:status (compile! spec \"return 2 * x;\")) ;=> :compiled"
  ([spec body] (compile! spec body nil))
  ([spec body generation] (DataFunctions/compile spec body generation)))

(defn load!
  "The function of an artifact. It takes one argument for each parameter.

      ((load! (compile! spec \"return 2 * x;\")) 21) ;=> 42"
  [artifact]
  (DataFunctions/load artifact))

(defn fn
  "`compile!`, and then `load!`.

      ((fn spec \"return 2 * x;\") 21) ;=> 42"
  ([spec body] (load! (compile! spec body)))
  ([spec body generation] (load! (compile! spec body generation))))
