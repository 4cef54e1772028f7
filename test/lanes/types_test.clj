(ns lanes.types-test
  "One baked jar passes the tests of C's types, kept functions and streams where `long` and `char` are not this host's."
  (:require
   [clj-zig.bake :as bake]
   [clj-zig.consumer :as consumer]
   [clj-zig.support :as support]
   [clojure.test :refer [deftest is]]
   [lanes.jvms :as jvms]))

(def ^:private jar
  (delay (let [out (support/temp-dir)]
           (bake/bake! {:ns 'clj-zig.c-types-test :out out :targets (mapv jvms/targets [:windows :aarch64]) :variants false})
           (bake/bake! {:ns 'clj-zig.kept-functions-test :out out :targets (mapv jvms/targets [:windows :aarch64]) :variants false})
           (bake/bake! {:ns 'clj-zig.native-values-test :out out :targets (mapv jvms/targets [:windows :aarch64]) :variants false})
           (bake/bake! {:ns 'clj-zig.io-test :out out :targets [(jvms/targets :windows)] :variants false})
           (consumer/jar (consumer/contents out)))))

(defn- passes
  "Runs the tests that need no compiler and little time. Gives C's limits there."
  [platform namespaces]
  (let [{:keys [value out]}
        (support/finish
          (support/start-jvm
            (jvms/settings platform {:paths [@jar]})
            (list 'def 'namespaces (list 'quote namespaces))
            '(apply require namespaces)
            '(binding [clojure.test/*report-counters* (ref {})]
               (clojure.test/test-vars (remove (comp (some-fn :compiles :large :posix) meta) (mapcat (comp vals ns-interns) namespaces)))
               (assoc @clojure.test/*report-counters* :limits (clj-zig.c-types-test/c-limits)))))]
    (is (= [true nil nil] [(< 40 (:pass value 0)) (:fail value) (:error value)]) (str out value))
    (:limits value)))

(deftest a-long-has-32-bits-on-windows
  (is (= 32 (peek (passes :windows '[clj-zig.c-types-test clj-zig.kept-functions-test clj-zig.native-values-test clj-zig.io-test])))))

(deftest a-char-is-unsigned-on-linux-for-aarch64
  (is (= [0 255] (take 2 (passes :aarch64 '[clj-zig.c-types-test clj-zig.kept-functions-test clj-zig.native-values-test])))))
