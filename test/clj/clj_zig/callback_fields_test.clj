(ns clj-zig.callback-fields-test
  (:require
   [clj-zig :as zig]
   [clj-zig.bake :as bake]
   [clj-zig.consumer :as consumer]
   [clj-zig.core :refer [importz newz]]
   [clj-zig.support :as support :refer [code]]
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

(deftest fields-lengths-and-statuses-work-baked
  (let [source (support/forms-text
                 '[(ns baked-relay (:require [clj-zig.core :refer [importz]]))
                   (importz {:c/header "relay.h" :c/include-path "." :c/sources "relay.c"
                             :only ["relay_run" "relay_poll" "relay_explain" "relay_sum_bytes"]
                             :lengths {"relay_sum_bytes" {"n" "data"} "relay_handlers.text" {"arg3" "arg2"}}
                             :statuses {#"relay_p.*" {:ok :non-negative :message "relay_explain"}}})])
        dir (support/write! (support/temp-dir)
                            {"baked_relay.clj" source
                             "relay.h" (slurp "test/resources/importz/relay.h")
                             "relay.c" (slurp "test/resources/importz/relay.c")})
        out (support/temp-dir)]
    (support/load! dir "baked_relay.clj")
    (bake/bake! {:ns 'baked-relay :out out :targets :host :variants false})
    (is (= {:value [2 "some" 195 "it is -1"] :started-a-process? false}
           (consumer/run {:paths [(consumer/jar (assoc (consumer/contents out) "baked_relay.clj" source))]}
                         '(use 'baked-relay)
                         '(let [seen (promise)]
                            (with-open [handlers (newz baked-relay/relay_handlers {:steps [inc nil] :text #(deliver seen %2)})]
                              [(relay-run handlers) @seen (relay-sum-bytes "ab") (try (relay-poll -1) (catch Exception e (ex-message e)))])))))))
