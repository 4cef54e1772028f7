(ns clj-zig.importz-c-test
  "Whole C headers."
  (:require
   [clj-zig :as zig]
   [clj-zig.projects :as projects]
   [clj-zig.support :refer [code eval-in fresh-ns message temp-dir write!]]
   [clojure.java.io :as io]
   [clojure.test :refer [are deftest is]]))

(def kv-form
  '(importz {:c/header "kv.h" :c/sources ["kv.c"] :strip-prefix "kv_"
             :signatures {"kv_last" [store [:handle kv] value [:out :c-int] :ret :c-int]
                          "kv_copy_name" [store [:handle kv] :ret [:owned :c-string {:free "kv_free"}]]}}))

(def kv-files
  (into {} (for [name ["kv.h" "kv_limits.h" "kv.c"]] [name (slurp (io/file "test/resources/importz" name))])))

(def ^:private kv
  (delay
    (let [dir (write! (temp-dir) (assoc kv-files "a.clj" (pr-str kv-form)))]
      (binding [*ns* (fresh-ns)]
        {:ns *ns* :result (load-file (str dir "/a.clj"))}))))

(deftest a-header-brings-its-own-declarations-and-not-the-systems
  (let [{:keys [imported skipped]} (:result @kv)]
    (is (= '#{open close name put count last each sum copy-name raw abs kv_stats kv_entry
              KV_NAME KV_OK KV_FULL KV_CAPACITY KV_SEPARATOR}
           (set imported)))
    (is (= {"KV_TWICE" "takes anytype"
            "kv_log" "takes C varargs"
            "kv_vlog" "takes a va_list"
            "kv_not_built" "is in none of the linked libraries and C sources"
            "kv_free" "would free an argument, which is a copy that the call owns; give it a signature with :signatures"}
           (dissoc skipped "kv_only_windows")))))

(deftest a-function-has-the-headers-comment-and-parameters
  (are [name doc arglist] (= [doc 'arglist] ((juxt :doc (comp first :arglists)) (meta (ns-resolve (:ns @kv) 'name))))
    open "Opens a store.\n\nint kv_open(const char *name, kv **out)" [name]
    close "void kv_close(kv *)" [arg1]
    name "Null if there is no store.\n\nconst char *kv_name(const kv *store)" [store]
    put "Adds an entry.\n\nint kv_put(kv *store, struct kv_entry entry)" [store entry]
    each "int kv_each(kv *store, int (*visit)(const char *key, int value))" [store visit]))

(deftest pointers-are-strings-handles-and-outs-and-null-is-nil
  (is (= '[name [:nilable :c-string] out [:out [:optional [:handle kv]]] :ret :c-int]
         (zig/signature (ns-resolve (:ns @kv) 'open))))
  (is (= [[1 nil] nil "db" "db" [0 0 7] {:total 12884901888 :puts 2} [0 2] 6 0 256 3 "kv"]
         (eval-in (:ns @kv)
                  '(let [[_ store] (open "db")]
                     (try
                       [(open nil) (name nil) (name store) (copy-name store)
                        (mapv #(put store {:key "k" :value %}) [1 2 3])
                        (count store) (last store)
                        (each store (fn [key value] (* 2 value (.length ^String key))))
                        (each store nil) (sum (byte-array [1 0 -1]) 3) (abs -3) KV_NAME]
                       (finally (close store))))))))

(defn- imported
  "Gives what is skipped of `a.h`, and then the value of `form`."
  [files options form]
  (let [import (list 'importz (merge {:c/header "a.h"} options))
        dir (write! (temp-dir) (assoc files "a.clj" (pr-str import)))]
    (binding [*ns* (fresh-ns)]
      [(:skipped (load-file (str dir "/a.clj"))) (eval form)])))

(deftest bytes-are-not-read-as-a-string-nor-an-array-as-an-out-parameter
  (is (= [{} [1 200 200 200 "text" 2]]
         (imported {"a.h" "#include <stdint.h>
                           #include <string.h>
                           typedef struct { const uint8_t *data; int size; } blob;
                           typedef int (*sink)(int size, const uint8_t *data);
                           static const uint8_t three[] = {1, 0, 200};
                           static inline int at(void *bytes, int i) { return ((uint8_t *)bytes)[i]; }
                           static inline blob get_blob(void) { blob b = {three, 3}; return b; }
                           static inline int last_of(blob b) { return b.data[b.size - 1]; }
                           static inline void peek(const unsigned char **out) { *out = three; }
                           static inline int emit(sink to) { return to(3, three); }
                           static inline void label(const char **out) { *out = \"text\"; }
                           static inline int first_of(char *words[]) { return words[0][0]; }
                           static inline int length(const char **argv) { return strlen(argv[1]); }"}
                   '{:signatures {"length" [argv [:slice :const :c-string] :ret :c-int]}}
                   '(with-open [b (get-blob)]
                      (let [[bytes] (peek)]
                        [(at bytes 0) (at bytes 2) (last-of b) (emit (fn [size data] (at data (dec size))))
                         (first (label)) (length ["a" "bc"])]))))))

(deftest a-struct-has-the-layout-that-c-gives-it
  (is (= [{} [{:checked 1 :forced 2 :last 3} 9 {:a 1 :b 9} {:a 1 :b 9}]]
        (imported {"a.h" "#pragma pack(push, 1)
                             typedef struct { char a; int b; } tight;
                             #pragma pack(pop)
                             struct __attribute__((packed)) packed { char a; int b; };
                             typedef struct {
                             #ifndef NDEBUG
                               int checked;
                             #endif
                             #ifdef FORCED
                               int forced;
                             #endif
                             #ifdef GONE
                               int gone;
                             #endif
                               int last;
                             } settings;
                             tight get_tight(void);
                             struct packed get_packed(void);
                             const tight *one_tight(void);
                             int b_of(const tight *);
                             settings get_settings(void);"
                   "forced.h" "#define FORCED 1\n"
                   "a.c" "#include \"a.h\"
                             static tight one = {1, 9};
                             tight get_tight(void) { return one; }
                             struct packed get_packed(void) { return (struct packed){1, 9}; }
                             const tight *one_tight(void) { return &one; }
                             int b_of(const tight *t) { return t->b; }
                             settings get_settings(void) { return (settings){1, 2, 3}; }"}
                  {:c/sources "a.c" :zig/optimize :ReleaseFast :c/flags ["-include" "forced.h" "-DGONE" "-UGONE"]}
                  '[(get-settings) (b-of (one-tight)) (get-tight) (get-packed)]))))

(deftest a-header-that-does-not-compile-is-an-error
  (is (re-find #"a\.h:2:\d+: error" (message (imported {"a.h" "int f(void);\nint g(nope x);\n"} {} nil)))))

(deftest a-systems-header-brings-its-own-parts
  (is (= [{} [1 nil]]
         (imported {"system/a.h" "#include \"a/part.h\"\n#include <other.h>\n"
                    "system/a/part.h" "#define PART 1\n"
                    "system/other.h" "#define OTHER 2\n"}
                   {:c/system-include-path "system"}
                   '[PART (resolve 'OTHER)]))))

(deftest a-systems-function-can-be-asked-for-by-name
  (is (= [3 :clj-zig/not-importable]
         (let [ns (fresh-ns)]
           [(eval-in ns '(importz {:c/header "math.h" :only ["ilogb"]}) '(ilogb 9))
            (code (eval-in ns '(importz {:c/header "stdio.h" :only ["printf"]})))]))))

(deftest apples-headers-bring-their-parts
  (let [project (temp-dir)]
    (projects/bake! project 'apple {:targets ["macos-aarch64"]}
                    '(importz {:c/header ["stdlib.h" "string.h"] :only [#"atoi|malloc|strlen|EXIT_FAILURE"]}))
    (let [index (slurp (io/file project "out/clj-zig/baked/macos-aarch64/apple.edn"))]
      (is (= ["atoi" "malloc" "strlen" "EXIT_FAILURE"]
             (filter #(re-find (re-pattern (str "\\[:(function|constant) \"" % "\"")) index) ["atoi" "malloc" "strlen" "EXIT_FAILURE"]))))))
