(ns clj-zig.c-values-test
  "What crosses to and from an imported header is what a C caller would get."
  (:require
   [clj-zig :as zig]
   [clj-zig.support :refer [code eval-in forms-text fresh-ns message temp-dir write!]]
   [clojure.java.io :as io]
   [clojure.test :refer [are deftest is testing]]))

(defn- import!
  "Imports `a.h` of those files into a new namespace. Gives the result, with `:ns` and `:dir`."
  [files options]
  (let [forms [(list 'zig-deps (assoc (select-keys options [:c/sources]) :c/include-path "."))
               (list 'importz (merge {:c/header "a.h"} (dissoc options :c/sources)))]
        dir (write! (temp-dir) (assoc files "a.clj" (forms-text forms)))]
    (binding [*ns* (fresh-ns)]
      (assoc (load-file (str dir "/a.clj")) :ns *ns* :dir dir))))

(def ^:private ordinary
  (delay
    (import! {"a.h" (slurp "test/resources/importz/ordinary.h")
              "a.c" (slurp "test/resources/importz/ordinary.c")}
             '{:c/sources "a.c"
               :signatures {"mix" [kinds :c-string a :f32 b :char c :c-string d p2 :ret :f64]
                            "LARGER" [a :c-int b :c-uint :ret :i64]
                            "FIRST_OF" [p [:ptr :const p2] :ret :f32]
                            "as_byte" [c :u8 :ret :u8]
                            "ALL_ON" "options"}})))

(defmacro ^:private giving [& pairs]
  `(are [form# expected#] (= expected# (eval-in (:ns @ordinary) 'form#)) ~@pairs))

(deftest structs-are-passed-as-c-passes-them
  (giving
    (first-of-pair {:xy [1.5 2]}) 1.5
    (after-registers 1 2 3 4 5 6 7 {:x 8 :y 9}) 89.0
    (tight-next {:a 1 :b 70000 :c 2}) {:a 2 :b 70001 :c 3.0}
    (wide-next {:n 5}) {:n 6}
    (conjugate [1 2]) [1.0 -2.0]))

(deftest a-function-is-called-by-its-label-and-its-convention
  (giving (level) 3 (old-level) 3 (no-prototype) 4 (LEVEL_NOW) 3))

(deftest small-integers-have-their-sign
  (giving
    (= (delta) (if (neg? LEAST_CHAR) -9 247)) true
    (= (widened 200) (if (neg? LEAST_CHAR) -56 200)) true
    (as-byte 200) 200
    (neg) -2
    (small-pair) {:a -2 :b -3})
  (is (= :clj-zig/out-of-range (code (eval-in (:ns @ordinary) '(widened 256))))))

(deftest inline-code-is-compiled-as-c
  (giving (odd-sum 5) 9 (c99-twice 4) 8))

(deftest inline-functions-share-their-variables
  (giving [(count-up) (count-up) (counted)] [1 2 2]))

(deftest varargs-and-macros-take-the-types-of-their-signature
  (giving
    (mix "dcsp" 1.5 -2 "abc" {:xy [10 0]}) (if (neg? (eval-in (:ns @ordinary) 'LEAST_CHAR)) 12.5 268.5)
    (LARGER -1 2) 4294967295
    (FIRST_OF {:xy [7 8]}) 7.0))

(deftest constants-are-evaluated-as-c
  (giving
    BOTH 20
    NONE 4294967295
    LARGEST 18446744073709551615N
    REGULAR 32768
    TENTH (double (float 0.1))
    PAIR_SIZE 8
    GREETING "a\u0000é"
    SECOND 8
    primes [2 3 5]
    motto "plain"
    OPTIONS_INIT {:version 1 :flags 0 :name nil}
    ALL_ON {:version 2 :flags -1 :name "all"}
    ORIGIN {:xy [0.0 0.5]}))

(deftest what-is-no-constant-says-so
  (are [name reason] (= reason (get (:skipped @ordinary) name))
    "THREE_THINGS" "is not a constant"
    "BEGIN" "is not a constant"
    "NOW" "is not a constant"
    "UNKNOWN_INIT" "is a list in braces; name its struct with :signatures"
    "counter" "is a variable"))

(deftest bit-fields-cross-by-value-and-behind-a-pointer
  (giving
    (flags-next {:on true :level -4 :big 1099511627774 :name "n"}) {:on false :level -3 :big 1099511627775 :name "n"}
    (let [modes (object-array [{:a 6 :b -1}])] (modes-bump modes) (first modes)) {:a 7 :b 0})
  (is (= :clj-zig/out-of-range (code (eval-in (:ns @ordinary) '(flags-next {:level 4}))))))

(deftest anonymous-members-are-their-structs-own
  (giving
    (nested-next {:id 1 :x 2 :y 3}) {:id 2 :x 3 :y 4}
    (nested-next {:unnamed-0 {:x 2}}) {:id 1 :x 3 :y 1}
    ((juxt :unnamed-0 :unnamed-1) (nested-next {:x 2})) [{:x 3 :y 1} nil]
    (let [{{:keys [y]} :unnamed-0} (nested-next {:y 4})] y) 5
    (with-open [v (variant-of 1.0)] [(:tag v) (:bits v) (variant-bits v)]) [1 1065353216 1065353216]))

(deftest a-struct-with-a-flexible-array-stays-a-handle
  (giving (let [text (some-text)] [(map? text) (:length text) (last-letter text)]) [false 3 (int \c)]))

(deftest an-array-parameter-takes-nested-data-and-refuses-too-little
  (giving
    (trace [[1 0 0] [0 2 0] [0 0 3]]) 6.0
    (let [v (int-array [1 2 3 4 5])] (reverse4 v) (vec v)) [4 3 2 1 5]
    (sum4 [1 2 3 4]) 10
    (key-end (byte-array [1 2 3])) 3
    (both-x [{:x 1} {:x 2}]) 3.0)
  (are [form text] (re-find text (message (eval-in (:ns @ordinary) 'form)))
    (reverse4 (int-array 3)) #"v must have at least 4 elements, but has 3"
    (sum4 [1]) #"v must have at least 4 elements, but has 1"
    (key-end "ab") #"key must have at least 3"
    (trace [[1 0 0] [0 2 0]]) #"m must have at least 3"))

(deftest a-pointer-to-pointers-is-an-out-parameter-or-an-array
  (giving
    (total ["a" "bcd"] 2) 4
    (total 0) [0 nil]
    (until-null ["a" "b" "c"]) 3
    (:arglists (meta #'total)) '([n] [words n])))

(deftest names-that-clash-are-both-reachable
  (giving [(seed-len) (seed_LEN) (get-cases)] [1 2 {:seed-len 3 :seed_LEN 4}]))

(deftest a-body-calls-through-the-import-and-shares-its-types
  (giving
    (do (defnz both [p p2 t tight :ret :f32] "return a_h__first_of_pair(p) + @as(f32, @floatFromInt(t.b));")
        (defnz direct [p point :ret :f64] "return a_h.x_of(&p);")
        [(both {:xy [1 2]} {:b 5}) (direct {:x 3})])
    [6.0 3.0]))

(deftest a-written-callback-gets-structs-from-c-and-from-zig
  (giving
    (do (deftypez Pair [xy [:array 2 :f32]])
        (defnz from-c [f [:c-fn [Pair] Pair] :ret :f32] "return a_h.apply_to_pair(@ptrCast(f));")
        (defnz from-zig [f [:c-fn [Pair] Pair] :ret :f32] "return f(.{ .xy = .{ 1, 2 } }).xy[0];")
        (defnz adopted [f [:fn [p2] p2] :ret :f32] "return a_h.apply_to_pair(f);")
        (mapv #(% (fn [{[x y] :xy}] {:xy [(+ x (* 10 y)) 0]})) [from-c from-zig adopted apply-to-pair]))
    [21.0 21.0 21.0 21.0]))

(deftest a-union-that-a-callback-is-given-outlives-it
  (giving
    (let [kept (atom nil)]
      [(apply-to-variant #(reset! kept %)) (first-of-pair {:xy [0 0]}) (:bits @kept)])
    [7 0.0 7]))

(deftest imports-of-parts-and-of-other-headers-share-types-and-variables
  (let [{:keys [ns]} (import! {"box.h" "typedef struct box box;"
                               "a.h" "#include <box.h>
                                      typedef struct { int n; } tally;
                                      static tally all;
                                      static inline box *up(void) { all.n++; return (box *) &all; }
                                      static inline tally of(box *b) { return (tally){((tally *) b)->n + all.n}; }"
                               "b.h" "#include <box.h>\nstatic inline int peek_at(box *b) { return *(int *) b; }"}
                              {:only ["up" "tally"]})]
    (is (= [{:n 2} 2]
           (eval-in ns '(importz {:c/header "a.h" :only ["of"]}) '(importz {:c/header "b.h"}) '[(of (up)) (peek-at (up))])))))

(deftest a-fortified-header-imports-and-translates
  (let [{:keys [ns]} (import! {"a.h" "#include <fcntl.h>\nstatic inline int mode(void) { return O_WRONLY; }"} {})]
    (is (= [1 1] (eval-in ns '(defnz in-zig [:ret :c-int] "return a_h.mode();") '[(mode) (in-zig)])))))

(deftest a-file-that-a-macro-names-is-watched
  (let [{:keys [ns dir]} (import! {"a.h" "#define PART \"part.inc\"\n#include PART\n"
                                   "part.inc" "#define N 1\nstatic inline int n(void) { return 1; }"}
                                  {})
        values #(eval-in ns '[N (n) (in-zig)])]
    (eval-in ns '(defnz in-zig [:ret :c-int] "return a_h.N;"))
    (is (= [1 1 1] (values)))
    (spit (io/file dir "part.inc") "#define N 22\nstatic inline int n(void) { return 33; }")
    (zig/refresh!)
    (is (= [22 33 22] (values)))))

(deftest an-import-of-nothing-says-why
  (testing "a header that only includes the system's"
    (is (re-find #"Nothing is imported from a\.h: .*includes the system's errno\.h"
                 (with-out-str (binding [*err* *out*] (import! {"a.h" "#include <errno.h>"} {})))))))

(deftest quotes-in-a-flag-reach-the-compiler
  (let [{:keys [ns]} (import! {"a.h" "const char *version(void);\n#define SEEN VERSION"
                               "a.c" "const char *version(void) { return VERSION NAME; }"}
                              {:c/sources "a.c" :c/flags ["-DVERSION=\"1.0 \\\\\"" "-DNAME=\"it's\""]})]
    (is (= ["1.0 \\it's" "1.0 \\"] (eval-in ns '[(version) SEEN])))))
