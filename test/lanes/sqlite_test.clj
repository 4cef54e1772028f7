(ns lanes.sqlite-test
  "The SQLite example is jarred by its own build, and run on each JVM that the lanes have."
  (:require
   [clj-zig.support :as support]
   [clojure.java.io :as io]
   [clojure.test :refer [deftest is testing]]
   [lanes.checkout :as checkout]
   [lanes.jvms :as jvms]))

(def ^:private session
  '(with-open [db (sqlite/open ":memory:")]
     (let [complaint #(try (%) (catch clojure.lang.ExceptionInfo e (ex-message e)))]
       (sqlite/query db "create table t (id integer primary key, x)")
       (doseq [x [Long/MIN_VALUE 2.5 "\u00e9'; --" "" nil (byte-array [0 -1])]]
         (sqlite/query db "insert into t (x) values (?)" x))
       {:values (for [{:keys [x]} (sqlite/query db "select x from t order by id")]
                  (cond (bytes? x) (vec x) (string? x) {:text (mapv int x)} :else x))
        :sum (sqlite/query db "select count(*) as n, sum(id) as total from t where id > ?" 4)
        :defined (do (sqlite/define! db "kinds" (fn [& all] (pr-str (map #(if (bytes? %) (vec %) %) all))))
                     (sqlite/define! db "refuse" #(throw (ex-info "refused" {})))
                     [(sqlite/query db "select kinds(1, 2.5, 'a', null, x'0001') as a, kinds() as b")
                      (complaint #(sqlite/query db "insert into t (x) values (refuse())"))
                      (sqlite/query db "select count(*) as n from t")])
        :errors [(complaint #(sqlite/query db "select y from t"))
                 (complaint #(sqlite/query db "insert into t (id) values (?)" 1))
                 (complaint #(sqlite/query db "select 1" 1))
                 (complaint #(sqlite/open "no/such/folder/db"))]})))

(def ^:private expected
  {:values [Long/MIN_VALUE 2.5 {:text [233 39 59 32 45 45]} {:text []} nil [0 -1]]
   :sum [{:n 2 :total 11}]
   :defined [[{:a "(1 2.5 \"a\" nil [0 1])" :b "()"}] "refused" [{:n 6}]]
   :errors ["no such column: y" "UNIQUE constraint failed: t.id" "column index out of range" "unable to open database file"]})

(deftest the-jar-runs-with-no-zig-on-every-jvm
  (checkout/output "." ["examples/sqlite/run" "jar" ":targets" (pr-str (vec (vals jvms/targets)))])
  (let [jar (io/file (support/temp-dir) "sqlite.jar")]
    (io/copy (io/file "examples/sqlite/target/sqlite.jar") jar)
    (doseq [platform (keys jvms/targets)]
      (testing platform
        (is (= expected
               (support/in-jvm (jvms/settings platform {:paths [jar]})
                               '(require '[sqlite.core :as sqlite])
                               session)))))))

(deftest it-runs-from-its-sources
  (is (= "{:n 42}" (checkout/output "." ["examples/sqlite/run" ":memory:" "select ? + 1 as n" "41"]))))
