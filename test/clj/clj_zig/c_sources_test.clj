(ns clj-zig.c-sources-test
  "C that is compiled with the functions, or comes as a static archive."
  (:require
   [clj-zig.consumer :as consumer]
   [clj-zig.projects :as projects :refer [said session]]
   [clj-zig.support :as support :refer [code failure temp-dir write!]]
   [clojure.java.io :as io]
   [clojure.java.shell :as shell]
   [clojure.string :as str]
   [clojure.test :refer [are deftest is testing]])
  (:import
   (cljzig.building.toolchain Toolchain)))

(def ^:private counter
  {"c/counter.h" "#include \"step.h\"\nint bump(void);\nextern int count;\n"
   "c/step.h" "#define STEP 1\n"
   "c/counter.c" "#include \"counter.h\"\nint count;\nint bump(void) { return count += STEP; }\n"})

(def ^:private externs '(defz externs "extern fn bump() c_int; extern var count: c_int;"))
(def ^:private bump '(defnz bump! [:ret :i32] "return bump();"))
(def ^:private look '(defnz look [:ret :i32] "return count;"))

(deftest c-is-compiled-once-and-its-state-outlives-edits-to-zig
  (let [dir (write! (temp-dir) counter)
        repl (session dir)]
    (is (str/includes? (said (repl '(zig-deps {:c/sources "c/counter.c"}) externs bump)) "Compiling counter.c"))
    (is (not (str/includes? (said (is (= [1 2 2] (repl look '[(bump!) (bump!) (look)])))
                                  (is (= 20 (repl '(defnz look {:zig/optimize :ReleaseFast :c/link "m"} [:ret :i32] "return 10 * count;")
                                                  '(look)))))
                            "counter.c")))
    (testing "an edit to a header that another includes"
      (write! dir {"c/step.h" "#define STEP 5\n"})
      (is (re-find #"(?s)Compiling counter.c.*variables of counter.c start again" (said (repl bump))))
      (is (= 5 (repl '(bump!)))))))

(deftest only-what-changed-is-compiled-and-a-header-that-a-macro-names-counts
  (let [dir (write! (temp-dir) {"c/a.c" "#include CHOSEN\nint b(void);\nint a(void) { return N + b(); }\n"
                                "c/deep/b.c" "int b(void) { return 10; }\n"
                                "c/deep/notes.txt" "not C"
                                "inc/n.h" "#define N 1\n"})
        repl (session dir)
        define '(defnz f [:ret :i32] "return struct { extern fn a() c_int; }.a();")]
    (doseq [sources ["c" "c/**/*.c" ["c/*.c" "c/deep/?.c" "c/a.c"]]]
      (is (= 11 (repl (list 'zig-deps {:c/sources sources :c/flags ["-DCHOSEN=<n.h>" "-I" "inc"]}) define '(f)))))
    (write! dir {"inc/n.h" "#define N 2\n"})
    (is (= ["a.c"] (map second (re-seq #"Compiling (\S+)" (said (repl define))))))
    (is (= 12 (repl '(f))))))

(deftest c-gets-the-flags-that-its-authors-expect-and-zig-sees-the-same-macros
  (let [dir (write! (temp-dir) {"f.h" "struct s { WIDTH a; char b; };\nint size(void);\nint shift(int);\nconst char *text(void);\n"
                                "f.c" "#include \"f.h\"\n#ifdef NDEBUG\n#error\n#endif\n
                                       int size(void) { return sizeof(struct s); }
                                       int shift(int n) { return n << 1; }
                                       const char *text(void) { return TEXT; }"})]
    (is (= ["$(touch x); `y` *" [16 16 -2]]
           ((session dir)
            '(zig-deps {:c/sources "f.c" :c/include-path "." :c/flags ["-DWIDTH=double" "-DTEXT=\"$(touch x); `y` *\"" "-std=c99" "-std=c++17"]})
            '(deftypez Seen [text :string numbers [:array 3 :i32]])
            '(defnz f [:ret [:borrowed Seen]]
               "const c = @import(\"f.h\");
                return .{ .text = std.mem.span(c.text()), .numbers = .{ c.size(), @sizeOf(c.struct_s), c.shift(-1) } };")
            '((juxt :text :numbers) (f)))))))

(def ^:private namesakes
  "The C library has these too, and is first in the loader's search."
  '[(zig-deps {:c/sources "../c/mine.c"})
    (defnz ask [:ret [:array 3 :i32]]
      "const c = struct { extern fn a64l() c_int; extern fn inner() c_int; extern var opterr: c_int; };
       return .{ c.a64l(), c.inner(), c.opterr };")])

(defn- namesakes-project [n]
  (write! (temp-dir)
          {"c/mine.c" (str "#pragma GCC visibility push(default)\nint opterr = " n ";\n"
                           "__attribute__((noinline)) int a64l(void) { return opterr + 1; }\n"
                           "int inner(void) { return a64l() + 1; }\n")}))

(deftest c-clashes-with-no-namesake-here-or-baked-and-a-consumer-needs-nothing
  (let [projects {'one (namesakes-project 10) 'another (namesakes-project 20)}
        ask '(do (require 'one 'another)
                 (mapv #((resolve %)) '[one/ask another/ask]))
        answers [[11 12 10] [21 22 20]]]
    (doseq [[ns project] projects]
      (apply projects/bake! project ns {} namesakes))
    (is (= answers (mapv #((resolve %)) '[one/ask another/ask])))
    (is (= {:value answers :started-a-process? false}
           (consumer/run {:paths (map projects/jar (vals projects))} ask)))
    (testing "where the sources are at hand, they are checked"
      (let [project (projects 'one)
            ask '(code ((requiring-resolve 'one/ask)))]
        (is (= (first answers) (projects/in-place project ask)))
        (spit (io/file project "c/mine.c") "int more;" :append true)
        (is (= :clj-zig/stale-bake (projects/in-place project ask)))))))

(deftest baking-says-when-it-has-to-make-two-copies
  (is (re-find #"split/bump! and look have different build options.* its own copy of counter.c"
               (:said (projects/bake! (write! (temp-dir) counter) 'split {}
                                      '(zig-deps {:c/sources "../c/counter.c"}) externs bump
                                      '(zig-deps {:c/sources "../c/counter.c" :zig/optimize :ReleaseFast}) look)))))

(deftest a-baked-namespace-has-one-instance-after-a-redefinition-too
  (let [project (write! (temp-dir) counter)]
    (projects/bake! project 'mixed {} '(zig-deps {:c/sources "../c/counter.c"}) externs bump look)
    (is (= [[1 1] true]
           (support/in-jvm {:paths [(io/file project "src") (io/file project "out")]}
                           '(require 'mixed)
                           '(def before [(mixed/bump!) (mixed/look)])
                           '(binding [*ns* (the-ns 'mixed)] (eval '(defnz look [:ret :i32] "return -count;")))
                           '[before (= (mixed/bump!) (- (mixed/look)))])))))

(defn- archive! [dir name & flags]
  (doseq [command [(concat ["cc" "-c" "-O2" "-fPIC" (str name ".c") "-o" (str name ".o")] flags)
                   ["ar" "rcs" (str "lib" name ".a") (str name ".o")]]]
    (is (zero? (:exit (apply shell/sh (str (.executable (Toolchain/get))) (concat command [:dir dir])))))))

(deftest a-static-archive-is-one-instance-even-if-its-symbols-are-hidden
  (let [dir (write! (temp-dir) counter)
        repl (session dir)]
    (archive! (io/file dir "c") "counter" "-fvisibility=hidden")
    (is (= [1 1] (repl '(zig-deps {:c/link "counter" :c/link-path "c"}) externs bump look '[(bump!) (look)])))
    (is (= 2 (repl '(defnz look {:c/link "libcounter.a"} [:ret :i32] "return 2 * count;") '(look))))))

(deftest c-that-calls-a-zig-export-is-linked-in-with-a-notice
  (let [repl (session (write! (temp-dir) {"up.c" "int hook(void);\nint up(void) { return hook() + 1; }\n"}))]
    (is (re-find #"up.c cannot be a library of its own \(undefined symbol: hook\)"
                 (said (repl '(defz hook "export fn hook() c_int { return 41; } extern fn up() c_int;")
                             '(defnz f {:c/sources "up.c"} [:ret :i32] "return up();")))))
    (is (= 42 (repl '(f))))))

(deftest an-error-names-the-c-file-and-line
  (let [dir (write! (temp-dir) {"bad.c" "\n#include \"bad.h\"\n" "bad.h" "\n\nint x = nope;\n"})
        data (failure (said ((session dir) '(defnz f {:c/sources "bad.c"} [:ret :void] ""))))]
    (is (= [:zig/compile-failed (str (io/file dir "bad.h")) 3] ((juxt :error/code :file :line) data)))
    (is (re-find #"(?s)bad\.c.*bad\.h:3:9: error: use of undeclared identifier 'nope'" (:clj-zig.support/message data)))))

(deftest bad-options-are-refused
  (let [repl (session (temp-dir))]
    (are [expected options] (= expected (code (repl (list 'defnz 'f options [:ret :void] ""))))
      :clj-zig/c-source-not-found {:c/sources "absent.c"}
      :clj-zig/c-source-not-found {:c/sources "*.c"}
      :clj-zig/c-source-not-found {:c/sources "."}
      :clj-zig/bad-option {:c/sources "[.c"}
      :clj-zig/bad-option {:c/sources [1]}
      :clj-zig/bad-option {:c/flags ["-lm"]}
      :clj-zig/bad-option {:c/flags ["-I"]})))

(deftest ^:linux sources-may-need-a-shared-library-that-has-a-soname
  (let [dir (write! (temp-dir) {"lib/base.c" "int base(void) { return 40; }\n"
                                "top.c" "int base(void);\nint top(void) { return base() + 2; }\n"})]
    (is (zero? (:exit (shell/sh (str (.executable (Toolchain/get))) "cc" "-O2" "-shared" "-Wl,-soname,libbase.so.1"
                                "base.c" "-o" "libbase.so.1" :dir (io/file dir "lib")))))
    (io/copy (io/file dir "lib/libbase.so.1") (io/file dir "lib/libbase.so"))
    (is (= 42 ((session dir) '(zig-deps {:c/sources "top.c" :c/link "base" :c/link-path "lib"})
                             '(defz top "extern fn top() c_int;")
                             '(defnz f [:ret :i32] "return top();")
                             '(f))))))
