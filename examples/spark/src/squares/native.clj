(ns squares.native
  (:require
   [clj-zig.core :refer [defnz]]))

(defnz sum-of-squares
  "Takes a whole partition, so that there is one native call for all of its rows."
  [xs [:slice :const :i64] :ret :i64]
  "var sum: i64 = 0;
   for (xs) |x| sum += x * x;
   return sum;")
