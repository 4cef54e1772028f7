(ns clj-zig.deferred-imports-test
  "At a REPL, an import builds each function at its first call."
  (:require
   [clj-zig :as zig]
   [clj-zig.bake :as bake]
   [clj-zig.support :as support :refer [code eval-in fresh-ns]]
   [clojure.java.io :as io]
   [clojure.test :refer [deftest is testing use-fixtures]]))

(use-fixtures :each support/interactively)

(defn- module-text [step]
  (str "pub fn next(x: i64) i64 { return x + " step "; }
        pub fn twice(x: i64) i64 { return 2 * x; }
        pub fn broken() i64 { return \"text\"; }"))

(defn- module-import [dir]
  (support/write! dir {"steps.zig" (module-text 1)})
  (list 'importz {:zig/module "steps" :zig/modules {"steps" {:path (str (io/file dir "steps.zig"))}}}))

(deftest a-function-is-built-when-it-is-called
  (let [ns (fresh-ns)
        dir (support/temp-dir)
        form (module-import dir)]
    (is (= '#{next twice broken} (set (:imported (eval-in ns form)))))
    (is (= [2 3 4 5] (pmap (ns-resolve ns 'next) [1 2 3 4])))
    (is (= :zig/compile-failed (code (eval-in ns '(broken)))))
    (testing "or inspected"
      (is (.exists (io/file (zig/library (ns-resolve ns 'twice))))))
    (testing "an edit that breaks one which has been called changes nothing"
      (support/write! dir {"steps.zig" (module-text "\"text\"")})
      (is (= [:zig/compile-failed 2] [(code (eval-in ns form)) (eval-in ns '(next 1))])))
    (support/write! dir {"steps.zig" (module-text 10)})
    (eval-in ns form)
    (is (= 11 (eval-in ns '(next 1))))))

(deftest baking-builds-all-that-compile
  (let [ns (fresh-ns)
        dir (support/temp-dir)]
    (eval-in ns (module-import dir))
    (is (= #{"next" "twice"}
           (into #{}
                 (map (comp name :var))
                 (bake/bake! {:ns (ns-name ns) :out (str (io/file dir "out")) :targets :host :variants false}))))))
