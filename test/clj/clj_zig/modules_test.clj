(ns clj-zig.modules-test
  "Which of the files around a module's root count, and its lines in a panic."
  (:require
   [clj-zig.support :refer [evaluate message temp-dir write!]]
   [clojure.java.io :as io]
   [clojure.test :refer [are deftest is]])
  (:import
   (cljzig.building.external Externals)
   (cljzig.model.options Options)))

(defn- externals ^Externals [dir]
  (Externals. (Options/of {:zig/modules {"m" {:path (str (io/file dir "root.zig"))}}}) []))

(defn- counts?
  "Whether an edit to `file` is a new build of a module whose root has that text."
  [root file]
  (let [dir (write! (temp-dir) {"root.zig" root "near.zig" "const x = @embedFile(\"data/x.bin\");" file "1"})
        before (.digests (externals dir))]
    (write! dir {file "22"})
    (not= before (.digests (externals dir)))))

(deftest only-what-the-root-reaches-counts
  (are [expected root file] (= expected (counts? root file))
    false "" "other.zig"
    false "" "data/x.bin"
    false "// @import(\"other.zig\")" "other.zig"
    true "const a = @import(\"deep/a.zig\");" "deep/a.zig"
    true "const a = @import(\"a.zon\");" "a.zon"
    true "const a = @import(\"near.zig\");" "data/x.bin"
    true "const a = @embedFile(\"data/\" ++ name);" "data/any"
    false "const a = @embedFile(\"data/\" ++ name);" "elsewhere/any"
    true "const name = \"t.bin\"; const a = @embedFile(name);" "t.bin"
    false "const name = \"t.bin\"; const a = @embedFile(name);" "notes.txt"
    true "const a = @embedFile(std.fmt.comptimePrint(\"t{d}.bin\", .{1}));" "t1.bin"))

(deftest ^:posix a-panic-in-a-module-has-its-line
  (let [root (str (write! (temp-dir) {"root.zig" "pub fn more(n: u8) u8 {\n    return n + 250;\n}"}) "/root.zig")]
    (is (re-find #"root\.zig:2"
                 (message (evaluate (list 'defnz 'f {:zig/modules {"m" {:path root}}} '[n :u8 :ret :u8] "return @import(\"m\").more(n);")
                                    '(f 10)))))))

(deftest a-jar-of-format-1-has-the-digest-of-the-whole-folder
  (let [dir (write! (temp-dir) {"root.zig" "pub const n = @import(\"n.zig\").n;" "n.zig" "pub const n = 1;" "sub/other.zig" ""})
        as-released "da3735e7b5f0f043"]
    (is (.matchesFormat1 (externals dir) "module:m" as-released))
    (write! dir {"n.zig" "pub const n = 2;"})
    (is (not (.matchesFormat1 (externals dir) "module:m" as-released)))))
