(load "/clj_zig/impl/jdk")

(ns clj-zig.foreign
  "Call a C library that already exists, and let it call back.

  Values are the layouts, segments and arenas of `java.lang.foreign`.
  Failures are `ex-info` with a `:foreign/error` key."
  (:require
   [clojure.java.io :as io])
  (:import
   (cljzig.base.loader DyldCache SharedLibraries)
   (cljzig.running.foreign AsyncStubs BoundedReads Dispatch Downcalls Teardown Upcall)
   (java.lang.foreign FunctionDescriptor Linker MemoryLayout MemorySegment SymbolLookup ValueLayout)
   (java.lang.invoke MethodHandle)))

(set! *warn-on-reflection* true)

;;; Layouts

(def ^Linker linker
  "The platform's `Linker`, for what this namespace does not wrap.

      (downcall (.defaultLookup linker) \"abs\" c-int [c-int])"
  (Linker/nativeLinker))

(def ^java.lang.foreign.ValueLayout$OfByte c-byte
  "An 8-bit integer, boxed as a `Byte`.

      (.get segment c-byte 0)"
  ValueLayout/JAVA_BYTE)

(def ^java.lang.foreign.ValueLayout$OfShort c-short
  "A 16-bit integer, boxed as a `Short`.

      (.get segment c-short 0)"
  ValueLayout/JAVA_SHORT)

(def ^java.lang.foreign.ValueLayout$OfInt c-int
  "A 32-bit integer, boxed as an `Integer`.

      (descriptor c-int [c-int c-int])"
  ValueLayout/JAVA_INT)

(def ^java.lang.foreign.ValueLayout$OfLong c-long
  "A 64-bit integer on every platform, boxed as a `Long`.

      (descriptor c-long [c-ptr])"
  ValueLayout/JAVA_LONG)

(def ^java.lang.foreign.ValueLayout$OfFloat c-float
  "A 32-bit float, boxed as a `Float`.

      (descriptor c-float [c-float])"
  ValueLayout/JAVA_FLOAT)

(def ^java.lang.foreign.ValueLayout$OfDouble c-double
  "A 64-bit float, boxed as a `Double`.

      (descriptor c-double [c-double])"
  ValueLayout/JAVA_DOUBLE)

(def ^java.lang.foreign.AddressLayout c-ptr
  "A pointer, boxed as a `MemorySegment`.

      (descriptor :void [c-ptr])"
  ValueLayout/ADDRESS)

(defn descriptor
  "Describes a C function that takes the layouts `args` and returns `ret`, a
  layout or `:void`.

      (descriptor :void [c-ptr c-long])"
  ^FunctionDescriptor [ret args]
  (let [layouts (into-array MemoryLayout args)]
    (if (= :void ret)
      (FunctionDescriptor/ofVoid layouts)
      (FunctionDescriptor/of ret layouts))))

;;; Libraries

(defn resolve-library
  "Chooses a library's path: the value of the first variable in `:env` that is
  set, or else the first of `:candidates` that exists, or else `:default`.

      (resolve-library {:env        [\"ZLIB_PATH\"]
                        :candidates [\"/usr/lib/libz.so\" \"/usr/local/lib/libz.so\"]})"
  [{:keys [env candidates default]}]
  (or (some #(System/getenv %) env)
      (some #(when (and % (or (.exists (io/file %)) (DyldCache/has (str %)))) %) candidates)
      default))

(defn library-lookup
  "Opens the library file at `path`, a string, until the JVM exits. The system's
  library folders are not searched.

      (def zlib (library-lookup \"/usr/lib/libz.so\"))"
  ^SymbolLookup [path]
  (SharedLibraries/open (some-> path str)))

(defn find-symbol
  "Returns the address of the symbol `name`, or throws `:symbol-not-found`.

      (find-symbol zlib \"crc32\")"
  ^MemorySegment [lookup name]
  (SharedLibraries/find lookup name))

(defn symbol-present?
  "Returns whether the library exports `name`.

      (symbol-present? zlib \"crc32_z\")"
  [^SymbolLookup lookup name]
  (.isPresent (.find lookup name)))

;;; Calls

(defn downcall
  "Returns a `MethodHandle` for the C function `name`, with `ret` and `args` as
  in `descriptor`. Asking again with the same lookup gives the same handle.
  For a variadic function, put `:...` before the variadic arguments.

      (def c-abs (downcall (.defaultLookup linker) \"abs\" c-int [c-int]))"
  ^MethodHandle [lookup name ret args]
  (Downcalls/handle lookup name (descriptor ret (remove #{Downcalls/ELLIPSIS} args)) (vec args)))

(defn call
  "Calls a `downcall` handle. Arguments widen but never narrow, so a `c-int`
  needs `(int x)`. Returns the result boxed by its layout, or nil for `:void`.

      (call c-abs (int -3)) ;=> 3"
  [^MethodHandle handle & args]
  (.invokeWithArguments handle (object-array args)))

;;; Callbacks

(defn upcall-stub
  "Returns a C function pointer, valid while `arena` is, that runs `f` on the
  calling thread. The result is cast to the return layout of `desc`. If `f`
  throws, the exception is printed to `*err*` and native code gets zero or NULL.

      (upcall-stub + (descriptor c-int [c-int c-int]) arena)"
  ^MemorySegment [f desc arena]
  (Upcall/stub f desc arena))

(defn validate-dispatch-map
  "Checks a dispatch map for `async-upcall-stub`, and returns it complete.

  - `:mode` is `:executor` or `:agent`
  - `:target` is an `Executor` or an agent, to match
  - `:error-handler` takes a throwable and `{:stub :args :stamp}`; the default
    prints both to `*err*`

      (validate-dispatch-map {:mode :agent :target (agent nil)})"
  [m]
  (.toMap (Dispatch/fromMap m)))

(defn onto-executor
  "Returns a dispatch map that runs callbacks on `executor`. `opts` may hold an
  `:error-handler`.

      (onto-executor (Executors/newSingleThreadExecutor))"
  ([executor] (onto-executor executor nil))
  ([executor opts] (.toMap (Dispatch/onto :executor executor opts))))

(defn onto-agent
  "Returns a dispatch map that runs callbacks one at a time on the agent `a`,
  leaving its value alone. `opts` may hold an `:error-handler`.

      (onto-agent (agent nil) {:error-handler (fn [e invocation] (tap> e))})"
  ([a] (onto-agent a nil))
  ([a opts] (.toMap (Dispatch/onto :agent a opts))))

(defn async-upcall-stub
  "Returns a C function pointer that queues a call of `f` as `dispatch` says,
  and returns at once. `desc` must be void and `arena` the global one. Memory
  that an argument points to is not copied, so it must outlive the queued call.

      (async-upcall-stub println (descriptor :void [c-int]) (Arena/global)
                         (onto-agent (agent nil)))"
  ^MemorySegment [f desc arena dispatch]
  (AsyncStubs/register f desc arena dispatch))

(defn release-stub!
  "Makes later native calls of an async stub do nothing. Calls already queued
  still run. Returns nil, for an unknown stub too.

      (release-stub! stub)"
  [stub]
  (AsyncStubs/release stub))

(defn registered-stub-count
  "Returns the number of async stubs that have not been released.

      (registered-stub-count) ;=> 0"
  []
  (AsyncStubs/count))

(defn shutdown-async-stubs
  "Releases every async stub, and waits up to two seconds in all for their
  agents. Executors are left to their owners. Also runs when the JVM exits.

      (shutdown-async-stubs)"
  []
  (AsyncStubs/shutdown))

;;; Memory

(defn read-utf8-bounded
  "Reads the C string at `seg`, whatever size `seg` reports, through a view that
  belongs to `arena`. Returns nil if `seg` is nil or NULL, or if the string is
  longer than `max-bytes`.

      (read-utf8-bounded (call zlib-version) 64 arena) ;=> \"1.3.1\""
  ^String [seg max-bytes arena]
  (BoundedReads/utf8 seg max-bytes arena))

(defn read-bytes-bounded
  "Copies `seg`, or its first `max-bytes`, into a new byte array. Returns nil if
  `seg` is nil or NULL. A pointer from C has size zero until it is reinterpreted.

      (read-bytes-bounded (.reinterpret pointer length) 4096)"
  ^bytes [seg max-bytes]
  (BoundedReads/bytes seg max-bytes))

(defn join-then-close-arena
  "Waits up to `ms` for `thread` to end, and closes `arena` only if it has.
  Either may be nil. Never throws; returns nil.

      (join-then-close-arena poller arena 1000)"
  [thread arena ms]
  (Teardown/joinThenClose thread arena (long ms)))
