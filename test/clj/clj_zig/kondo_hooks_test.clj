(ns clj-zig.kondo-hooks-test
  "The hooks are ordinary macros, so Clojure can check them where clj-kondo is not installed."
  (:require
   [clojure.edn :as edn]
   [clojure.java.io :as io]
   [clojure.test :refer [are deftest is]]
   [clojure.walk :as walk]))

(def ^:private exports "clj-kondo.exports/clj-zig/clj-zig/")

(load (str "/" exports "clj_zig/kondo_hooks"))

(def ^:private hooks
  (-> (io/resource (str exports "config.edn")) slurp edn/read-string :hooks :macroexpand))

(defn- expand [[macro & forms]]
  (macroexpand-1 (cons (some hooks (for [owner ["clj-zig" "clj-zig.core" "clj-zig.zigtest"]]
                                     (symbol owner (name macro))))
                       forms)))

(defn- parts [form]
  (tree-seq coll? seq (expand form)))

(defn- naming? [form]
  (and (seq? form) (= 'clj-zig.core/declarez (first form))))

(defn- optional
  "The symbols that the expansion uses, and that the linter is told may not resolve."
  [form]
  (set (mapcat rest (filter naming? (parts form)))))

(defn- evaluate
  "Returns the metadata of the Var that the form defines, if any."
  [form]
  (binding [*ns* (create-ns (gensym "linted"))]
    (refer-clojure)
    (eval (walk/postwalk #(when-not (naming? %) %) (expand form)))
    (when (symbol? (second form))
      (meta (resolve (second form))))))

(deftest every-configured-hook-exists
  (doseq [hook (vals hooks)]
    (is (:macro (meta (resolve hook))) (str hook))))

(deftest a-function-has-the-arities-that-callers-see
  (are [form arglists] (= 'arglists (:arglists (evaluate 'form)))
    (defnz f [a :i64 b Point :ret :i64] "...") ([a b])
    (defnz f "Doc." {:added "1"} [:ret :void]) ([])
    (defnz f [scratch :arena a :i64 :ret :i64] "...") ([a])
    (defnz f [gpa :allocator io :io in :reader n [:out :c-int] :ret :void] "...") ([in])
    (defnz f [a :i64 & more :i64 :ret :i64] "...") ([a & more])
    (defnz f [{w :width} {:width :u32} :ret :u32] "...") ([{w :width}])
    (defnz f ([a :u8 :ret :u8] "...") ([a :u8 b :u8 :ret :u8] "...")) ([a] [a b])
    (defnz f "Inferred.") ([& arguments])))

(deftest computed-text-is-linted-as-code
  (are [form] (thrown? clojure.lang.Compiler$CompilerException (evaluate 'form))
    (defnz f [:ret :void] (str undefined))
    (defnz f [:ret :void] {:zig/file undefined})
    (defz d (str undefined))
    (newz Point undefined)
    (newz [:array undefined :u8])
    (cast undefined Point)
    (zig-deps {:c/link undefined})
    (importz {:zig/file undefined})
    (deftestz t "Doc." undefined)))

(deftest types-define-their-names
  (are [form] (= ['T "Doc."] ((juxt :name :doc) (evaluate 'form)))
    (deftypez T "Doc." [x Other])
    (defunionz T "Doc." [x Other])
    (defenumz T "Doc." [ok 0] {:backing :u8}))
  (is (= '(clojure.core/defrecord T [x y]) (last (expand '(defrecordz T "Doc." [x :u8 y Other])))))
  (is (= '(clojure.core/eval [A B]) (expand '(declarez A B)))))

(deftest a-type-that-is-named-counts-as-used
  (are [form names] (= 'names (optional 'form))
    (defnz f [a [:slice geo/Point] & more Num :ret [:owned [:handle Box]]] "...") #{geo/Point Num Box}
    (defnz f [{w :width} {:width Num} :ret :void] "...") #{Num}
    (deftypez T "Doc." [x [:array 2 geo/Point]]) #{geo/Point}
    (defunionz T [x Other]) #{Other}
    (newz [:array 2 geo/Point] init) #{geo/Point}
    (cast timer uv_handle_t) #{uv_handle_t}
    (defrecordz T [x :u8 y Other]) #{Other}
    (importz {:zig/file "a.zig" :signatures {"f" [p Point :ret :void] "g" {:ret Box}}}) #{Point Box}))

(deftest what-only-zig-uses-counts-as-used
  (are [form used] (some #{(list 'clojure.core/eval 'used)} (parts 'form))
    (defnz f [{:keys [a geo/b] c :c :or {a 1} :as all} Point :ret :void]) [a b c all]
    (deftypez ^:private T [x :u8]) [T]
    (defz ^:private helpers "...") [helpers]))
