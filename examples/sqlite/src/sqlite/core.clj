(ns sqlite.core
  (:require
   [clj-zig :as zig]
   [clj-zig.core :refer [importz]]))

(def ^:private message
  "From a statement to its database, and from there to the latest error."
  ["sqlite3_db_handle" "sqlite3_errmsg"])

(importz {:c/header "sqlite3.h"
          :c/sources "../../vendor/sqlite3.c"
          :c/include-path "../../vendor"
          :c/flags ["-Os" "-DSQLITE_THREADSAFE=1" "-DSQLITE_OMIT_LOAD_EXTENSION"]
          :only [#"SQLITE_(OK|ROW|DONE|INTEGER|FLOAT|TEXT|NULL|UTF8|TRANSIENT)"
                 #"sqlite3_(open|errmsg|db_handle|prepare_v2|step|finalize|create_function_v2|column_count|column_name|result_error)"
                 #"sqlite3_(bind|result)_(null|int64|double|text|blob)"
                 #"sqlite3_(column|value)_(type|int64|double|blob|bytes)"]
          :signatures {"sqlite3_open" [path :c-string db [:out [:owned [:handle sqlite3] {:free "sqlite3_close_v2"}]] :ret :c-int]}
          :lengths {#"sqlite3_bind_(text|blob)" {"arg4" "arg3"}
                    #"sqlite3_(prepare_v2|result_(text|blob|error))" {"arg3" "arg2"}}
          :statuses {#"sqlite3_(open|prepare_v2|bind_.*|create_function_v2)" {:ok "SQLITE_OK" :message message}
                     "sqlite3_step" {:ok ["SQLITE_ROW" "SQLITE_DONE"] :message message}}})

(defn open
  "Opens a file, or \":memory:\". Use it under `with-open`."
  ^java.lang.AutoCloseable [path]
  (sqlite3-open path))

;; SQLite has two functions for each kind of value: one for statements, and one for SQL functions.
(defn- writer [null integer real text blob]
  (fn [x & place]
    (let [write #(apply %1 (concat place %&))]
      (cond (nil? x) (write null)
            (integer? x) (write integer x)
            (float? x) (write real x)
            :else (write (if (string? x) text blob) x SQLITE_TRANSIENT)))))

(defn- reader [kind integer real start size]
  (fn [& place]
    (let [contents #(zig/read (apply start place) (apply size place))]
      (condp = (apply kind place)
        SQLITE_NULL nil
        SQLITE_INTEGER (apply integer place)
        SQLITE_FLOAT (apply real place)
        SQLITE_TEXT (String. ^bytes (contents) "UTF-8")
        (contents)))))

(def ^:private bind (writer sqlite3-bind-null sqlite3-bind-int64 sqlite3-bind-double sqlite3-bind-text sqlite3-bind-blob))
(def ^:private answer (writer sqlite3-result-null sqlite3-result-int64 sqlite3-result-double sqlite3-result-text sqlite3-result-blob))
(def ^:private column (reader sqlite3-column-type sqlite3-column-int64 sqlite3-column-double sqlite3-column-blob sqlite3-column-bytes))
(def ^:private argument (reader sqlite3-value-type sqlite3-value-int64 sqlite3-value-double sqlite3-value-blob sqlite3-value-bytes))

(defn- row [statement]
  (into {}
        (map (fn [i] [(keyword (sqlite3-column-name statement i)) (column statement i)]))
        (range (sqlite3-column-count statement))))

(defn query
  "Runs one statement, with a parameter for each `?`, and returns its rows as maps."
  [db sql & parameters]
  (let [[statement] (sqlite3-prepare-v2 db sql)]
    (try
      (dorun (map-indexed #(bind %2 statement (inc %1)) parameters))
      (loop [rows []]
        (if (and statement (= SQLITE_ROW (sqlite3-step statement)))
          (recur (conj rows (row statement)))
          rows))
      (finally (sqlite3-finalize statement)))))

(def ^:private release
  "SQLite gives this the kept function that it has done with."
  (zig/keep #(.close ^java.lang.AutoCloseable %)))

(defn define!
  "Makes `f` a function of SQL, until it is replaced or the database is closed. What it throws
  fails the statement, and comes out of `query`."
  [db function-name f]
  (let [kept (zig/keep (fn [context n values]
                         (try
                           (answer (apply f (map argument (zig/read values n))) context)
                           (catch Throwable thrown
                             (sqlite3-result-error context (str thrown))
                             (throw thrown)))))]
    (sqlite3-create-function-v2 db function-name -1 SQLITE_UTF8 kept kept nil nil release)))
