(ns clj-zig.edits-test
  "At a REPL, an edited declaration reaches the functions that use it at their next call."
  (:require
   [clj-zig :as zig]
   [clj-zig.support :as support :refer [eval-in failure fresh-ns]]
   [clojure.string :as str]
   [clojure.test :refer [deftest is testing use-fixtures]]))

(use-fixtures :each support/interactively)

(deftest an-edited-defz-reaches-its-users-and-no-others
  (let [ns (fresh-ns)
        direct @(eval-in ns
                         '(defz rate "const rate: i64 = 2;")
                         '(defz scaled "fn scaled(x: i64) i64 { return x * rate; }")
                         '(defnz other [:ret :i64] "return 7;")
                         '(defnz per-unit [^:comptime n :i64 :ret :i64] "return scaled(n);")
                         '(defnz direct [x :i64 :ret :i64] "return scaled(x);"))
        library #(do (zig/await-optimized) (zig/library (ns-resolve ns 'other)))
        before (library)]
    (is (= [20 6] [(direct 10) (eval-in ns '(per-unit 3))]))
    (eval-in ns '(defz rate "const rate: i64 = 5;"))
    (testing "on a thread that has no REPL, through a reference from before"
      (System/clearProperty "clj-zig.interactive")
      (is (= [50 50] (pmap direct [10 10]))))
    (is (= [15 7 before] (conj (eval-in ns '[(per-unit 3) (other)]) (library))))))

(deftest an-edit-that-breaks-a-function-is-named-at-its-call
  (let [ns (fresh-ns)
        f (eval-in ns
                   '(defz helper "fn helper() i64 { return 1; }")
                   '(defnz f [:ret :i64] "return helper();"))]
    (eval-in ns '(defz helper "fn helper(x: i64) i64 { return x; }"))
    (dotimes [_ 2]
      (let [{:keys [error/code] ::support/keys [message]} (failure (f))]
        (is (= :zig/compile-failed code))
        (is (str/includes? message "f no longer builds, after the edit of the defz helper"))))
    (eval-in ns '(defz helper "fn helper() i64 { return 3; }"))
    (is (= [3 nil] [(f) (:clj-zig/failed-attempt (meta f))]))))

(deftest an-edited-type-reaches-other-namespaces
  (let [home (fresh-ns)
        user (fresh-ns)]
    (eval-in home '(deftypez Inner [a :i32]) '(defrecordz Outer [inner Inner]))
    (eval-in user
             (list 'alias ''home (list 'quote (ns-name home)))
             '(defnz zeroed [:ret home/Outer] "return std.mem.zeroes(Outer);"))
    (eval-in home '(deftypez Inner [a :i32 b :f64]))
    (is (= {:a 0 :b 0.0} (:inner (eval-in user '(zeroed)))))
    (testing "a record's new class is the one returned"
      (let [record-class (eval-in home '(defrecordz Outer [inner Inner]))]
        (is (instance? record-class (eval-in user '(zeroed))))))))

(deftest an-edited-alias-reaches-signatures-and-fields
  (let [ns (fresh-ns)]
    (eval-in ns
             '(def Num :i32)
             '(def Nums '[:slice :const Num])
             '(deftypez Box [value Num])
             '(defnz head [xs Nums :ret Num] "return xs[0];")
             '(defnz boxed [:ret Box] "return .{ .value = 2 };"))
    (is (= [1 {:value 2}] (eval-in ns '[(head [1]) (boxed)])))
    (eval-in ns '(def Num :f64))
    (is (= [1.5 {:value 2.0}] (eval-in ns '[(head [1.5]) (boxed)])))))

(deftest a-required-file-that-declares-a-name-twice-means-what-it-does-in-production
  (let [forms '[(ns twice (:require [clj-zig.core :refer [defnz defz]]))
                (def T :i32)
                (defz k "const k = 1;")
                (defnz one [:ret T] "return k;")
                (def T :f64)
                (defz k "const k = 2;")
                (defnz two [:ret T] "return k;")]
        dir (support/write! (support/temp-dir) {"twice.clj" (support/forms-text forms)})
        loader (doto (clojure.lang.DynamicClassLoader.) (.addURL (.toURL (.toURI dir))))]
    (with-bindings {Compiler/LOADER loader}
      (require 'twice))
    (is (= [1 2.0] (eval '[(twice/one) (twice/two)])))))

(deftest outside-the-interactive-mode-a-function-keeps-its-declarations
  (System/setProperty "clj-zig.interactive" "false")
  (is (= 1 (support/evaluate '(defz k "const k = 1;")
                             '(defnz f [:ret :i64] "return k;")
                             '(defz k "const k = 2;")
                             '(f)))))
