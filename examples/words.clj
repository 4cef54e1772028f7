(ns words
  "Functions with no signature and no body here: both are in words.zig, beside this file."
  (:require
   [clj-zig.core :refer [defnz]]))

(defnz title-case)
(defnz longest)

(prn (title-case "ordinary zig, as it is written" nil))
(prn (title-case "only the first two" 2))
(prn (longest ["a" "three" "of"]) (longest []))
