(ns words
  "Every public function of words.zig, which lies beside this file."
  (:require
   [clj-zig.core :refer [importz]]))

(importz "words.zig")

(prn (title-case "ordinary zig, as it is written" nil))
(prn (title-case "only the first two" 2))
(prn (longest ["a" "three" "of"]) (longest []))
