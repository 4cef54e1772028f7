(ns clj-zig.callback-fields-test
  (:require
   [clj-zig :as zig]
   [clj-zig.core :refer [importz newz]]
   [clj-zig.support :refer [code]]
   [clojure.test :refer [deftest is]]))

(def ^:private outcome
  (importz {:c/header "relay.h"
            :c/include-path "../../resources/importz"
            :c/sources "../../resources/importz/relay.c"
            :only ["relay_run" "relay_handlers"]}))

(deftest a-field-keeps-its-function-as-long-as-the-value-lives
  (with-open [copy (newz relay_handlers)]
    (with-open [handlers (newz relay_handlers {:steps [inc #(* 10 %)]})]
      (System/gc)
      (is (= 20 (relay-run handlers)))
      (zig/put! handlers {:steps [dec nil]})
      (zig/put! copy handlers)
      (is (= 0 (relay-run handlers) (relay-run copy))))
    (is (= :clj-zig/callback-misused (code (relay-run copy))))))

(deftest a-kept-one-lives-until-its-own-close
  (with-open [handlers (newz relay_handlers)]
    (with-open [f (zig/keep inc)]
      (zig/put! handlers {:steps [f f]})
      (is (= 3 (relay-run handlers))))
    (is (= :clj-zig/callback-misused (code (relay-run handlers))))))

(deftest its-exception-comes-out-of-the-librarys-call
  (with-open [handlers (newz relay_handlers {:steps [#(/ % 0) (constantly "no number")]})]
    (is (thrown? ArithmeticException (relay-run handlers)))
    (zig/put! handlers {:steps [nil (constantly "no number")]})
    (is (= :clj-zig/type-mismatch (code (relay-run handlers))))))

(deftest a-field-that-no-function-can-serve-is-refused
  (is (= :clj-zig/unsupported-callback (code (newz relay_handlers {:log println}))))
  (is (= :clj-zig/type-mismatch (code (newz relay_handlers {:text 5})))))

(deftest what-serves-the-fields-stays-out-of-sight
  (is (= '[relay-run] (:imported outcome)))
  (is (= '[relay-run] (remove #(:test (meta (ns-resolve 'clj-zig.callback-fields-test %))) (keys (ns-publics 'clj-zig.callback-fields-test))))))
