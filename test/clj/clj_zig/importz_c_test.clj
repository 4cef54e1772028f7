(ns clj-zig.importz-c-test
  "Whole C headers."
  (:require
   [clj-zig :as zig]
   [clj-zig.support :refer [code eval-in fresh-ns temp-dir write!]]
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
