(ns bench.edit-loop
  "Times definitions and start-ups, each beside its baseline and in turns with it."
  (:require
   [clj-zig :as zig]
   [clojure.java.io :as io]
   [clojure.java.process :as process]
   [clojure.string :as str]))

(def ^:private folder (.getAbsoluteFile (io/file "target/bench/edit-loop")))

(defn- millis [f]
  (let [start (System/nanoTime)]
    (f)
    (/ (- (System/nanoTime) start) 1e6)))

(defn- medians
  "The median time of each function, over rounds in which each runs once. The first is not counted."
  [rounds & fs]
  (let [times (mapv (fn [_] (mapv millis fs)) (range (inc rounds)))]
    (apply mapv #(nth (sort %&) (quot rounds 2)) (rest times))))

(defn- write! [name text]
  (str (doto (io/file folder name) io/make-parents (spit text))))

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

(defn- program [functions]
  (write! (str "program" functions ".clj")
          (str/join "\n" (concat ["(require '[clj-zig.core :refer [defnz]])"]
                                 (for [i (range functions)]
                                   (pr-str (list 'defnz (symbol (str "f" i)) '[a :i64 b :i64 :ret :i64] (unique-body ""))))
                                 ["(f0 1 2)"]))))

(defn rows
  "Each is a label, our milliseconds, and those of the baseline or nil."
  []
  (let [classpath (str/trim (process/exec "bin/classpath"))
        java (str (io/file (System/getProperty "java.home") "bin" "java"))
        start #(process/exec java "--enable-native-access=ALL-UNNAMED" "-cp" classpath "clojure.main" %)
        [bare plain printing] (medians 15 bare-build #(redefine "") #(redefine "std.debug.print(\"{d}\\n\", .{a});"))
        [nothing one forty] [(write! "nothing.clj" "nil") (program 1) (program 40)]
        cold (millis #(start forty))
        [clojure with-macro warm-one warm-forty] (medians 7 #(start nothing) #(start (write! "macro.clj" "(defn f [])")) #(start one) #(start forty))]
    [["redefine, against bare zig build-lib" plain bare]
     ["the same with std.debug.print" printing bare]
     ["start, define cached and call, against clojure.main" warm-one clojure]
     ["the same, against clojure.main with one defn" warm-one with-macro]
     ["each further cached definition" (/ (- warm-forty warm-one) 39) nil]
     ["start and load 40 functions, warm" warm-forty nil]
     ["the same, cold, against 40 redefinitions" cold (* 40 plain)]]))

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
