(ns clj-zig.c-calls-test
  "Random structs, unions, arrays and numbers cross as C passes them, to functions and to callbacks."
  (:require
   [clj-zig.c-calls :as calls]
   [clj-zig.support :refer [load! temp-dir write!]]
   [clojure.test :refer [deftest is]]))

(deftest random-calls-give-what-a-c-caller-gets
  (let [cases (calls/cases 22 40)]
    (load! (write! (temp-dir) (calls/files cases)) "calls/lib.clj")
    (is (= {:calls 40 :skipped {} :wrong {}} (calls/check cases)))))
