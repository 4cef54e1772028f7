(ns clj-zig.kondo-hooks-test
  "The hooks are ordinary macros, so Clojure can check them where clj-kondo is not installed."
  (:require
   [clojure.edn :as edn]
   [clojure.java.io :as io]
   [clojure.test :refer [are deftest is]]))

(def ^:private exports "clj-kondo.exports/clj-zig/clj-zig/")

(load (str "/" exports "clj_zig/kondo_hooks"))

(def ^:private hooks
  (-> (io/resource (str exports "config.edn")) slurp edn/read-string :hooks :macroexpand))

(defn- expand [[macro & forms]]
  (macroexpand-1 (cons (some hooks (for [owner ["clj-zig.core" "clj-zig.zigtest"]]
                                     (symbol owner (name macro))))
                       forms)))

(defn- evaluate [form]
  (binding [*ns* (create-ns (gensym "linted"))]
    (refer-clojure)
    (eval (expand form))))

(deftest every-configured-hook-exists
  (doseq [hook (vals hooks)]
    (is (:macro (meta (resolve hook))) (str hook))))

(deftest a-function-has-the-arities-that-callers-see
  (are [form arglists] (= 'arglists (:arglists (meta (evaluate 'form))))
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
    (zig-deps {:c/link undefined})
    (importz {:zig/file undefined})
    (deftestz t "Doc." undefined)))

(deftest types-define-their-names-and-resolve-nothing-else
  (are [form] (= ['T "Doc."] ((juxt :name :doc) (meta (evaluate 'form))))
    (deftypez T "Doc." [x Other])
    (defunionz T "Doc." [x Other])
    (defenumz T "Doc." [ok 0] {:backing :u8}))
  (is (= '(clojure.core/defrecord T [x y]) (expand '(defrecordz T "Doc." [x :u8 y Other]))))
  (is (= [{:zig/file "a.zig" :signatures []}] (evaluate '(importz {:zig/file "a.zig" :signatures {"f" [p Point :ret :void]}}))))
  (is (= [] (evaluate '(declarez A B)))))
