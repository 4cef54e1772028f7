(ns clj-zig.statuses-test
  "An import's `:statuses`."
  (:require
   [clj-zig.core :refer [importz newz]]
   [clj-zig.support :as support :refer [failure message]]
   [clojure.test :refer [deftest is]]))

(importz {:c/header "relay.h"
          :c/include-path "../../resources/importz"
          :c/sources "../../resources/importz/relay.c"
          :only [#"RELAY_.*" #"relay_(db_.*|query_.*|poll|explain|find|last|stream.*|open_count)"]
          :strip-prefix "relay_"
          :signatures {"relay_db_open" [status :c-int db [:out [:owned [:handle relay_db] {:free "relay_db_close"}]] :ret :c-int]}
          :statuses {#"relay_(db|query)_.*" {:ok "RELAY_OK" :message ["relay_query_db" "relay_db_message"]}
                     "relay_query_step" {:ok ["RELAY_OK" 100] :message ["relay_query_db" "relay_db_message"]}
                     "relay_poll" {:ok :non-negative :message "relay_explain"}
                     "relay_find" {:ok :non-zero :message "relay_last"}
                     "relay_stream_feed" {:ok :non-zero :message :problem}}})

(defn- outcome [f & arguments]
  (if-let [{:keys [status] :as thrown} (failure (apply f arguments))]
    [(:error/code thrown) status (::support/message thrown)]
    :returned))

(deftest the-only-status-of-success-is-left-out
  (with-open [^java.lang.AutoCloseable db (db-open 0)]
    (is (nil? (db-exec db 0)))
    (is (= [0 100] (map #(query-step (db-prepare db) %) [0 100]))))
  (is (= [7 "found"] [(poll 7) (find 1)])))

(deftest any-other-throws-with-the-librarys-message
  (with-open [^java.lang.AutoCloseable db (db-open 0) stream (newz relay_stream)]
    (is (= [[:clj-zig/failed-status 100 "db says 100"]
            [:clj-zig/failed-status 5 "db says 5"]
            [:clj-zig/failed-status -2 "it is -2"]
            [:clj-zig/failed-status nil "nothing there"]
            [:clj-zig/failed-status 0 "stream is full"]]
           [(outcome db-exec db 100) (outcome query-step (db-prepare db) 5) (outcome poll -2) (outcome find 0) (outcome stream-feed stream)]))
    (is (= `db-exec (:var (failure (db-exec db 1)))))))

(deftest with-no-message-to-be-had-it-names-the-function
  (is (re-find #"db-exec failed: it returned 21" (message (db-exec nil 21))))
  (is (re-find #"db-start failed: it returned 3" (message (db-start 3)))))

(deftest a-handle-that-a-failed-call-opened-gives-the-message-and-is-closed
  (let [before (open-count)]
    (is (= "db says 14" (message (db-open 14))))
    (is (= before (open-count)))))

(deftest a-rule-that-does-not-fit-is-explained
  (doseq [[statuses complaint] {{"relay_poll" {:ok "RELAY_OK"}} #"\"RELAY_OK\" is not a constant that this form imports"
                                {"relay_poll" {:ok 0 :message "relay_last"}} #"\"relay_last\" is not a function that this form imports"
                                {"relay_poll" {:okay 0}} #"a rule is"
                                {"relay_explain" {:ok 0}} #"is no such status"
                                {"relay_pol" {:ok 0}} #"Did you mean relay_poll"}]
    (is (re-find complaint
                 (message (support/evaluate
                            `(importz {:c/header "relay.h" :c/include-path "test/resources/importz" :c/sources "test/resources/importz/relay.c"
                                       :only ["relay_poll" "relay_explain"] :statuses ~statuses})))))))
