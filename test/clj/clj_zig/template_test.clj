(ns clj-zig.template-test
  (:require
   [clj-zig.template :as template]
   [clojure.test :refer [deftest is]]))

(deftest operators-become-one-return-statement
  (is (= "return a + 1;" (template/binary-op "+" 'a 1)))
  (is (= "return a <= b;" (template/comparator '<= "a" "b"))))

(deftest a-fold-declares-its-accumulator-with-or-without-a-type
  (is (= "var acc: i64 = 1;\nfor (xs) |__elem| acc *= __elem;\nreturn acc;"
         (template/reducer-step 'xs 'i64 1 "*=")))
  (is (= "var acc = seed;\nfor (xs) |__elem| acc += __elem;\nreturn acc;"
         (template/reducer-step 'xs 'seed "+=")
         (template/slice-fold 'xs 'seed "+="))))

(deftest branches-return-early
  (is (= "if (v < 0) return 0;\nif (v > hi) return hi;\nreturn v;"
         (template/clamp 'v 0 'hi)))
  (is (= "if (x < 0) return -x;\nreturn x;"
         (template/conditional "x < 0" "-x" 'x))))
