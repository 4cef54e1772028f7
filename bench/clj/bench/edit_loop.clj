(ns bench.edit-loop
  "Times edits at the REPL, each beside its baseline and in turns with it."
  (:require
   [bench.timing :refer [folder medians write!]]
   [clj-zig :as zig]
   [clojure.java.io :as io]
   [clojure.java.process :as process]))

(defn- unique-body [prefix]
  (str prefix "return a + b + " (System/nanoTime) ";"))

(defn- bare-build []
  (process/exec {:dir folder}
                (:zig (zig/toolchain)) "build-lib" "-dynamic" "-lc" "-OReleaseSafe"
                (write! "bare.zig" (str "pub const panic = @import(\"std\").debug.FullPanic(trap);
                                         fn trap(_: []const u8, _: ?usize) noreturn { @trap(); }
                                         export fn f(a: i64, b: i64) i64 { " (unique-body "") " }"))))

(defn- redefine [prefix]
  (eval (list 'clj-zig.core/defnz 'f '[a :i64 b :i64 :ret :i64] (unique-body prefix))))

(def ^:private real-bodies
  "Each takes a string, and ends in an expression that a number can be added to."
  [["a sort" "3 1 2"
    "const bytes = try arena.dupe(u8, text); std.mem.sort(u8, bytes, {}, std.sort.asc(u8)); return @as(usize, bytes[0])"]
   ["a word count" "a b a"
    "var counts: std.StringHashMapUnmanaged(usize) = .empty;
     var words = std.mem.tokenizeScalar(u8, text, ' ');
     while (words.next()) |word| (try counts.getOrPutValue(arena, word, 0)).value_ptr.* += 1;
     return @as(usize, counts.count())"]
   ["std.json" "{\"a\": [1, 2]}"
    "const value = try std.json.parseFromSliceLeaky(std.json.Value, arena, text, .{}); return value.object.count()"]
   ["reading a file" "deps.edn"
    "var threaded: std.Io.Threaded = .init_single_threaded;
     const bytes = try std.Io.Dir.cwd().readFileAlloc(threaded.io(), text, arena, .unlimited); return bytes.len"]])

(defn- edit-and-call [[_ argument body]]
  (let [f (eval (list 'clj-zig.core/defnz 'real '{:clj-zig/errors :throw} '[arena :arena text :string :ret [:error-union anyerror :usize]]
                      (str body " + " (System/nanoTime) ";")))]
    (f argument)))

(defn- edit-with-state []
  (eval '(clj-zig.core/defz index "var seen: std.AutoHashMapUnmanaged(i64, i64) = .empty;"))
  ((eval (list 'clj-zig.core/defnz 'see! '[a :i64 b :i64 :ret :i64]
               (unique-body "seen.put(std.heap.c_allocator, a, b) catch unreachable;")))
   1 2))

(defn- interactively
  "Each edit comes while the one before it is being optimised, as at a REPL."
  [f]
  (System/setProperty "clj-zig.interactive" "true")
  (try
    (f)
    (finally
      (zig/await-optimized)
      (System/clearProperty "clj-zig.interactive"))))

(defn rows
  "Each is a label, our milliseconds, and those of the baseline or nil."
  []
  (let [[bare plain printing] (medians 15 bare-build #(redefine "") #(redefine "std.debug.print(\"{d}\\n\", .{a});"))
        optimized (apply medians 1 (map #(partial edit-and-call %) real-bodies))
        [bare-again stateful & quick] (interactively (fn [] (apply medians 7 bare-build edit-with-state (map #(partial edit-and-call %) real-bodies))))]
    (concat [["redefine, against bare zig build-lib" plain bare]
             ["the same with std.debug.print" printing bare]
             ["edit and call a function with a global hash map at a REPL, against that bare build" stateful bare-again]]
            (for [[[label] millis] (map vector real-bodies quick)]
              [(str "edit and call " label " at a REPL, against that bare build") millis bare-again])
            (for [[[label] millis] (map vector real-bodies optimized)]
              [(str label ", optimised at once") millis bare]))))

(def ^:private headers
  "Each import, and a first call of it."
  '[[{:c/header "sqlite3.h" :c/link "sqlite3"} (sqlite3-libversion)]
    [{:c/header "cairo.h" :c/include-path "/usr/include/cairo" :c/link "cairo"} (cairo-version-string)]
    [{:c/header "uv.h" :c/link "uv"} (uv-buf-init nil 0)]])

(defn- import-and-call
  "A macro that no import has had leaves the cache nothing to give."
  [[form call]]
  (binding [*ns* (create-ns (gensym "header"))]
    (eval (list 'clj-zig.core/importz (assoc form :c/flags [(str "-DUNSEEN=" (System/nanoTime))])))
    (eval call)))

(defn header-rows
  "Needs those libraries, with their headers."
  []
  (let [[bare & imports] (interactively (fn [] (apply medians 3 bare-build (map #(partial import-and-call %) headers))))]
    (for [[[form] millis] (map vector headers imports)]
      [(str "import " (:c/header form) " at a REPL and call it, uncached, against a bare build") millis bare])))

(defn sqlite-rows
  "Needs the system's SQLite, with its header."
  []
  (process/exec "examples/sqlite/fetch")
  (let [edit (fn [options]
               #(eval (list 'clj-zig.core/defnz 'f options '[a :i64 b :i64 :ret :i64]
                            (unique-body "const c = @cImport(@cInclude(\"sqlite3.h\")); _ = c.sqlite3_libversion_number();"))))
        vendor (.getAbsolutePath (io/file "examples/sqlite/vendor"))
        [system sources] (medians 15 (edit {:c/link "sqlite3"}) (edit {:c/sources vendor :c/include-path vendor :c/flags "-Os"}))]
    [["redefine with SQLite's sources, against the system's SQLite" sources system]]))
