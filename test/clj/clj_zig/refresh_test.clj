(ns clj-zig.refresh-test
  "`refresh!` goes through every namespace, so it is tested in a JVM that has no others."
  (:require
   [clj-zig :as zig]
   [clj-zig.inspect :as inspect]
   [clj-zig.support :as support :refer [code eval-in fresh-ns temp-dir write!]]
   [clojure.java.io :as io]
   [clojure.test :refer [deftest is testing]]))

(defn- load-in [ns dir forms]
  (write! dir {"program.clj" (support/forms-text forms)})
  (binding [*ns* ns]
    (load-file (str (io/file dir "program.clj")))))

(deftest refreshing-rebuilds-what-has-changed-and-no-more
  (let [ns (fresh-ns)
        dir (temp-dir)
        sources (fn [n] {"program.zig" (str "fn in_file() i64 { return " n "; }")
                         "module.zig" (str "pub const n = " n ";")
                         "shared.zig" (str "const shared = " n ";")})
        refresh! #(into #{} (map (comp :name meta)) (zig/refresh!))
        values #(eval-in ns '[(in-file) (in-module) (in-defz) (current)])]
    (load-in ns (write! dir (sources 1))
             (concat '[(zig-deps {:zig/modules {"m" {:path "module.zig"}}})
                       (defz declarations {:zig/file "shared.zig"})
                       (defnz in-file [:ret :i64])
                       (defnz in-module [:ret :i64] "return @import(\"m\").n;")
                       (defnz in-defz [:ret :i64] "return shared;")
                       (def in-defz (partial in-defz))
                       (zig-deps {})]
                     '[(defz state "var n: i64 = 0;")
                       (defnz bump! [:ret :void] "n += 1;")
                       (defnz current [:ret :i64] "return n;")
                       (bump!)]))
    (write! dir (dissoc (sources 2) "module.zig"))
    (is (= ['#{in-file in-defz} [2 1 2 1]] [(refresh!) (values)]))
    (is (= #{} (refresh!)))
    (testing "one that fails keeps its code, and does not hold up the others"
      (write! dir (assoc (sources 3) "shared.zig" "const shared = true;"))
      (is (= [:zig/compile-failed [3 3 2 1]] [(code (zig/refresh!)) (values)]))
      (write! dir (sources 3))
      (is (= ['#{in-defz} [3 3 3 1]] [(refresh!) (values)])))))

(deftest a-failure-is-noted-for-as-long-as-a-refresh-finds-it
  (let [ns (fresh-ns)
        good {"program.zig" "fn inferred() i64 { return 1; }"
              "first.zig" "fn arities() i64 { return 1; }"
              "second.zig" "fn arities(x: i64) i64 { return x; }"}
        dir (write! (temp-dir) good)
        noted #(mapv (comp :error/code inspect/failed-attempt (partial ns-resolve ns)) '[inferred arities retyped])]
    (load-in ns dir '[(defnz inferred)
                      (defnz arities ([:ret :i64] {:zig/file "first.zig"}) ([x :i64 :ret :i64] {:zig/file "second.zig"}))
                      (defnz retyped [:ret :i64] "return 1;")])
    (is (= :zig/compile-failed (code (eval-in ns '(defnz retyped [:ret :i64] "return nope;")))))
    (write! dir {"program.zig" "fn inferred() u8 { return 256; }" "first.zig" "fn arities() i64 { return true; }"})
    (is (= :zig/compile-failed (code (zig/refresh!))))
    (is (= [:zig/compile-failed :zig/compile-failed :zig/compile-failed] (noted)))
    (testing "undoing the edit clears it, but not that of a form"
      (write! dir good)
      (is (= [[] [nil nil :zig/compile-failed]] [(zig/refresh!) (noted)])))
    (testing "an arity that builds does not hide one that fails"
      (write! dir {"first.zig" "fn arities() i64 { return true; }" "second.zig" "fn arities(x: i64) i64 { return -x; }"})
      (is (= [:zig/compile-failed -2] [(code (zig/refresh!)) (eval-in ns '(arities 2))]))
      (is (= [nil :zig/compile-failed :zig/compile-failed] (noted))))
    (remove-ns (ns-name ns))))
