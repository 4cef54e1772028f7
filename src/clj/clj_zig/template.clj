(ns clj-zig.template
  "Zig text for common function bodies. Each argument is inserted with `str`.

      (defnz add [a :i64 b :i64 :ret :i64] (binary-op '+ 'a 'b))"
  (:refer-clojure :exclude [comparator])
  (:require
   [clojure.string :as str]))

(defn- lines [& statements]
  (str/join "\n" statements))

(defn- return [expression]
  (str "return " expression ";"))

(defn- return-if [condition expression]
  (str "if (" condition ") " (return expression)))

(defn binary-op
  "Returns `a op b`.

      (binary-op \"+\" 'x 'y) ;=> \"return x + y;\""
  [op a b]
  (return (str a " " op " " b)))

(defn comparator
  "Returns the comparison `a op b`.

      (comparator \"<\" 'x 'y) ;=> \"return x < y;\""
  [op a b]
  (binary-op op a b))

(defn reducer-step
  "Folds the slice `xs` into `acc` with `op`, a compound assignment. Give `type`
  when `init` is a bare literal, from which Zig cannot infer one.

      (reducer-step 'xs 'i64 1 \"*=\")"
  ([xs init op]
   (reducer-step xs nil init op))
  ([xs type init op]
   (lines (str "var acc" (some->> type (str ": ")) " = " init ";")
          (str "for (" xs ") |__elem| acc " op " __elem;")
          (return "acc"))))

(defn slice-fold
  "Folds the slice `xs` as `reducer-step` does, with the type of `init`.

      (slice-fold 'xs \"@as(i64, 0)\" \"+=\")"
  [xs init op]
  (reducer-step xs init op))

(defn clamp
  "Returns `v`, held between `lo` and `hi`.

      (clamp 'x 0 255)"
  [v lo hi]
  (lines (return-if (str v " < " lo) lo)
         (return-if (str v " > " hi) hi)
         (return v)))

(defn conditional
  "Returns `then` if `test` holds, and otherwise `else`.

      (conditional \"x < 0\" \"-x\" 'x)"
  [test then else]
  (lines (return-if test then)
         (return else)))
