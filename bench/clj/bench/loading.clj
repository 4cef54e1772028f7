(ns bench.loading
  "Times the loading of whole namespaces: cold, cached and baked."
  (:require
   [bench.timing :refer [folder medians millis write!]]
   [clj-zig.bake :as bake]
   [clojure.java.io :as io]
   [clojure.java.process :as process]
   [clojure.string :as str])
  (:import
   (java.io File StringWriter)))

(defn write-namespace! [name forms]
  (write! (str name ".clj")
          (str/join "\n" (map pr-str (cons (list 'ns (symbol name) '(:require [clj-zig.core :refer :all])) forms)))))

(defn- function-name [i]
  (symbol (str "f" i)))

(defn- adders [n]
  (for [i (range n)]
    (list 'defnz (function-name i) '[a :i64 b :i64 :ret :i64] (str "return a + b + " i ";"))))

(defn- load-cold [functions]
  (let [name (str (gensym "cold"))]
    (load-file
      (write-namespace!
        name
        (for [i (range functions)]
          (list 'defnz (function-name i) '[arena :arena n :u32 :ret [:error-union anyerror :string]]
                (str "var map: std.AutoHashMapUnmanaged(u32, u64) = .empty;
                      try map.put(arena, n, " (System/nanoTime) ");
                      return std.fmt.allocPrint(arena, \"{d} {d}\", .{ map.count(), map.get(n).? });")))))))

(defn bake-quietly [name]
  (binding [*err* (StringWriter.)]
    (bake/bake! {:ns (symbol name) :out (io/file folder "baked") :targets :host})))

(defn starting
  "A function that runs `code` in a new JVM, with what has been written and baked."
  [env code]
  (let [classpath (str/join File/pathSeparator [(str/trim (process/exec "bin/classpath")) folder (io/file folder "baked")])
        java (str (io/file (System/getProperty "java.home") "bin" "java"))]
    #(process/exec {:env env} java "--enable-native-access=ALL-UNNAMED" "-cp" classpath "clojure.main" "-e" code)))

(defn- start-up-rows []
  (let [using #(str "(require '" % ") (" % "/f0 1 2)")
        consumer {"CLJ_ZIG_CACHE_DIR" (str (io/file folder "consumer"))}]
    (write-namespace! "one" (adders 1))
    (write-namespace! "cached" (adders 100))
    (load-file (write-namespace! "hundred" (adders 100)))
    (bake-quietly "hundred")
    (write! "plain.clj" (str/join "\n" (cons "(ns plain)" (for [i (range 100)] (str "(defn f" i " [a b] (+ a b " i "))")))))
    (write! "single_defn.clj" "(ns single-defn) (defn f0 [a b] (+ a b 0))")
    (let [[clojure one cached baked plain one-defn]
          (medians 9 (starting {} "nil") (starting {} (using "one")) (starting {} (using "cached"))
                   (starting consumer (using "hundred")) (starting {} (using "plain")) (starting {} (using "single-defn")))]
      [["start, define cached and call, against clojure.main" one clojure]
       ["start with one cached function, against one defn" one one-defn]
       ["start with 100 cached functions, against 100 defns" cached plain]
       ["start with 100 baked functions, against 100 defns" baked plain]])))

(defn- large-module
  "3,000 functions of seven lines, and a table of each hundred."
  []
  (let [salt (mod (System/nanoTime) 1000003)]
    (str/join (concat (for [i (range 3000)]
                        (str "fn g" i "(x: u64) u64 {\n    var y = x *% " (+ salt i) ";\n    for (0..x & 3) |k| y ^= y >> @intCast(k + 1);\n"
                             "    if (y % 7 == 0) y +%= " i ";\n    return y;\n}\n\n"))
                      (for [[i group] (map-indexed vector (partition 100 (range 3000)))]
                        (str "pub const table" i " = [_]*const fn (u64) u64{ " (str/join ", " (map #(str "g" %) group)) " };\n"))))))

(defn- large-module-rows []
  (let [file (write-namespace!
               "large"
               (cons (list 'zig-deps {:zig/modules {"large" {:path (write! "module/large.zig" (large-module))}}})
                     (for [i (range 30)]
                       (list 'defnz (function-name i) '[x :u64 :ret :u64] (str "return @import(\"large\").table" i "[x % 100](x);")))))]
    [["load 30 functions over a module of 21,000 lines, cold" (millis #(load-file file)) nil]
     ["bake them for the host" (millis #(bake-quietly "large")) nil]]))

(defn rows
  "Each is a label, our milliseconds, and those of the baseline or nil."
  []
  (let [[one twenty] (medians 3 #(load-cold 1) #(load-cold 20))]
    (concat [["load 20 functions with a hash map, cold, against one" twenty one]]
            (start-up-rows)
            (large-module-rows))))
