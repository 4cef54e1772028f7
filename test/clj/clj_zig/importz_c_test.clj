(ns clj-zig.importz-c-test
  "Whole C headers, and what is baked of any import."
  (:require
   [clj-zig :as zig]
   [clj-zig.bake :as bake]
   [clj-zig.consumer :as consumer]
   [clj-zig.support :as support :refer [code eval-in fresh-ns temp-dir write!]]
   [clojure.java.io :as io]
   [clojure.test :refer [are deftest is testing]]))

(def ^:private kv-form
  '(importz {:c/header "kv.h" :c/sources ["kv.c"] :strip-prefix "kv_"
             :signatures {"kv_last" [store [:handle kv] value [:out :c-int] :ret :c-int]
                          "kv_copy_name" [store [:handle kv] :ret [:owned :c-string {:free "kv_free"}]]}}))

(defn- fixtures [& names]
  (into {} (for [name names] [name (slurp (io/file "test/resources/importz" name))])))

(def ^:private kv
  (delay
    (let [dir (write! (temp-dir) (assoc (fixtures "kv.h" "kv_limits.h" "kv.c") "a.clj" (pr-str kv-form)))]
      (binding [*ns* (fresh-ns)]
        {:ns *ns* :result (load-file (str dir "/a.clj"))}))))

(deftest a-header-brings-its-own-declarations-and-not-the-systems
  (let [{:keys [imported skipped]} (:result @kv)]
    (is (= '#{open close name put count last each sum copy-name abs kv_stats kv_entry
              KV_NAME KV_OK KV_FULL KV_CAPACITY KV_SEPARATOR}
           (set imported)))
    (is (= {"KV_TWICE" "takes anytype"
            "kv_log" "takes C varargs"
            "kv_vlog" "takes a va_list"
            "kv_not_built" "is in none of the linked libraries and C sources"
            "kv_free" "would free an argument, which is a copy that the call owns; give it a signature with :signatures"
            "kv_raw" "returns a pointer with no length; give it a signature with :signatures"}
           (dissoc skipped "kv_only_windows")))))

(deftest a-function-has-the-headers-comment-and-parameters
  (are [name doc arglist] (= [doc ['arglist]] ((juxt :doc :arglists) (meta (ns-resolve (:ns @kv) 'name))))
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

(deftest a-systems-function-can-be-asked-for-by-name
  (is (= [3 :clj-zig/not-importable]
         (let [ns (fresh-ns)]
           [(eval-in ns '(importz {:c/header "math.h" :only ["ilogb"]}) '(ilogb 9))
            (code (eval-in ns '(importz {:c/header "stdio.h" :only ["printf"]})))]))))

(def ^:private library
  {"imported/lib.clj"
   (support/forms-text
     ['(ns imported.lib (:require [clj-zig.core :refer [defnz importz]]))
      '(importz "shapes.zig")
      kv-form
      '(defnz twice [p Point :ret Point] "return p.moved(p.x);")
      '(defnz norm)
      '(defn all [] (let [[_ store] (open "db")]
                      [(max 1 2) (twice {:x 2}) (norm {:dx 3}) label (:doc (meta #'max)) (name store) KV_FULL (close store)]))])
   "imported/shapes.zig"
   "pub const label = \"a\\n\\\"b\";
    pub const Point = struct { x: i32, y: i32 = 1, pub fn moved(p: Point, by: i32) Point { return .{ .x = p.x + by, .y = p.y }; } };
    /// The larger.
    pub fn max(a: u8, b: u8) u8 { return @max(a, b); }"
   "imported/lib.zig"
   "const Step = struct { dx: i32, dy: i32 = 4 }; fn norm(step: Step) i32 { return step.dx * step.dx + step.dy * step.dy; }"})

(deftest a-consumer-needs-no-zig-and-no-source
  (let [source (write! (temp-dir) (into library (update-keys (fixtures "kv.h" "kv_limits.h" "kv.c") #(str "imported/" %))))
        out (temp-dir)
        classes (temp-dir)
        expected {:value [2 {:x 4 :y 1} 25 "a\n\"b" "The larger.\n\nfn max(a: u8, b: u8) u8" "db" 7 nil] :started-a-process? false}
        consume #(consumer/run {:paths [(consumer/jar (apply merge (consumer/contents out) %&))]}
                               '(require 'imported.lib) '(imported.lib/all))]
    (is (= :baked (support/in-jvm {:paths [source classes]}
                                  `(binding [*compile-path* ~(str classes)] (compile '~'imported.lib))
                                  `((requiring-resolve '~`bake/bake!) {:ns '~'imported.lib :out ~(str out) :targets :host})
                                  :baked)))
    (is (= expected (consume (select-keys library ["imported/lib.clj"]))))
    (is (= expected (consume (into {} (filter #(re-find #"^imported/" (key %))) (consumer/contents classes)))))
    (testing "and is told if a source that it does have is another"
      (is (= :clj-zig/stale-bake
             (:value (consumer/run {:paths [(consumer/jar (merge (consumer/contents out) (update library "imported/shapes.zig" str " ")))]}
                                   '(code (require 'imported.lib)))))))))
