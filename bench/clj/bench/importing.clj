(ns bench.importing
  "Times `importz`: of all of SQLite's header, and a call against that of a `defnz`."
  (:require
   [bench.edit-loop :as edit-loop]
   [bench.loading :refer [bake-quietly starting write-namespace!]]
   [bench.timing :refer [folder medians millis write!]]
   [clj-zig.core :refer [defnz deftypez importz]]
   [clojure.java.io :as io]
   [clojure.java.process :as process]))

(defn- header-rows []
  (process/exec "examples/sqlite/fetch")
  (let [vendor (.getAbsolutePath (io/file "examples/sqlite/vendor"))
        ;; A new name makes it a new import, of the same C.
        unseen (io/file (write! (str "headers/sqlite" (System/nanoTime) ".h") (slurp (io/file vendor "sqlite3.h"))))
        options (list 'zig-deps {:c/sources (str vendor "/sqlite3.c") :c/include-path [vendor (.getParent unseen)] :c/flags "-Os"})
        one '(defnz sqlite3-libversion [:ret :c-string] "const c = @cImport(@cInclude(\"sqlite3.h\")); return c.sqlite3_libversion();")
        start #(starting {"CLJ_ZIG_CACHE_DIR" (str (io/file folder "consumer"))} (str "(require '" % ") (" % "/sqlite3-libversion)"))]
    (load-file (write-namespace! "single" [options one]))
    (let [cold (millis #(load-file (write-namespace! "whole" [options (list 'importz {:c/header (.getName unseen)})])))]
      (run! bake-quietly ["single" "whole"])
      (let [[whole single] (medians 7 (start "whole") (start "single"))]
        [["import all of sqlite3.h, with its C built" cold nil]
         ["start with that baked, against one baked defnz" whole single]]))))

(write! "imported.zig"
        "pub const Spot = struct { x: f64, y: f64 };
         pub fn importedSum(a: Spot, b: i64) i64 { return @as(i64, @intFromFloat(a.x + a.y)) + b; }")
(importz (str (io/file folder "imported.zig")))
(deftypez Point [x :f64 y :f64])
(defnz written-sum [a Point b :i64 :ret :i64] "return @as(i64, @intFromFloat(a.x + a.y)) + b;")

(defn- call-row []
  (let [point {:x 1.0 :y 2.0}
        [imported written] (medians 21 #(dotimes [_ 1000000] (imported-sum point 3)) #(dotimes [_ 1000000] (written-sum point 3)))]
    ["a million calls of an imported function, against its defnz" imported written]))

(write! "inline.h" "static inline long c_sum(long a, long b) { return a + b; }")
(importz {:c/header (str (io/file folder "inline.h"))})
(defnz zig-sum [a :i64 b :i64 :ret :i64] "return a + b;")

(defn- inline-row []
  (let [[imported written] (medians 21 #(dotimes [i 1000000] (c-sum i 3)) #(dotimes [i 1000000] (zig-sum i 3)))]
    ["a million calls of an inline C function, against its defnz" imported written]))

(write! "counts.zig"
        "const std = @import(\"std\");
         pub const Counts = std.StringHashMap(u32);")
(importz {:zig/file (str (io/file folder "counts.zig")) :only ["Counts.init" "Counts.put" "Counts.get"]})
(defnz written-get [counts [:handle Counts] key :string :ret [:nilable :u32]] "return counts.get(key);")

(defn- region-row []
  (with-open [^java.lang.AutoCloseable counts (doto (counts-init) (counts-put "key" 1))]
    (let [[imported written] (medians 21 #(dotimes [_ 1000000] (counts-get counts "key")) #(dotimes [_ 1000000] (written-get counts "key")))]
      ["a million lookups in an imported map, which may keep its key, against a defnz" imported written])))

(defn rows
  "Each is a label, our milliseconds, and those of the baseline or nil."
  []
  (concat [(call-row) (inline-row) (region-row)] (edit-loop/header-rows) (header-rows)))
