(ns sqlite.core
  (:require
   [clj-zig.core :refer [defnz importz zig-deps]]))

(zig-deps {:c/sources "../../vendor/sqlite3.c"
           :c/include-path "../../vendor"
           :c/flags ["-Os" "-DSQLITE_THREADSAFE=1" "-DSQLITE_OMIT_LOAD_EXTENSION"]})

(importz {:c/header "sqlite3.h"
          :only [#"SQLITE_(OK|ROW|DONE|INTEGER|FLOAT|TEXT|NULL)"
                 #"sqlite3_(open|errmsg|prepare_v2|step|finalize|column_(count|name|type)|(bind|column)_(int64|double)|bind_null)"]
          :signatures {"sqlite3_open" [path :c-string db [:out [:owned [:handle sqlite3] {:free "sqlite3_close_v2"}]] :ret :c-int]}})

;; SQLite keeps bound bytes, so it gets a copy of its own. A column's length takes a second call.
(defnz ^:private bind-bytes [statement [:handle sqlite3_stmt] i :c-int bytes :string text :bool :ret :c-int]
  "const c = sqlite3_h;
   const copy = std.heap.c_allocator.dupeZ(u8, bytes) catch return c.SQLITE_NOMEM;
   if (text) return c.sqlite3_bind_text64(statement, i, copy.ptr, copy.len, std.c.free, c.SQLITE_UTF8);
   return c.sqlite3_bind_blob64(statement, i, copy.ptr, copy.len, std.c.free);")

(defnz ^:private column-bytes [statement [:handle sqlite3_stmt] i :c-int :ret [:borrowed [:bytes [:slice :u8]]]]
  "const start: [*]const u8 = @ptrCast(sqlite3_h.sqlite3_column_blob(statement, i) orelse return \"\");
   return start[0..@intCast(sqlite3_h.sqlite3_column_bytes(statement, i))];")

(defn- check [db status]
  (if (#{SQLITE_OK SQLITE_ROW SQLITE_DONE} status) status (throw (ex-info (sqlite3-errmsg db) {:status status}))))

(defn open
  "Opens a file, or \":memory:\". Use it under `with-open`."
  ^java.lang.AutoCloseable [path]
  (let [[status ^java.lang.AutoCloseable db] (sqlite3-open path)]
    (when (not= SQLITE_OK status)
      (with-open [db db] (check db status)))
    db))

(defn- bind [statement i x]
  (cond (nil? x) (sqlite3-bind-null statement i)
        (integer? x) (sqlite3-bind-int64 statement i x)
        (float? x) (sqlite3-bind-double statement i x)
        :else (bind-bytes statement i x (string? x))))

(defn- column [statement i]
  [(keyword (sqlite3-column-name statement i))
   (condp = (sqlite3-column-type statement i)
     SQLITE_NULL nil
     SQLITE_INTEGER (sqlite3-column-int64 statement i)
     SQLITE_FLOAT (sqlite3-column-double statement i)
     SQLITE_TEXT (String. ^bytes (column-bytes statement i) "UTF-8")
     (column-bytes statement i))])

(defn query
  "Runs one statement, with a parameter for each `?`, and returns its rows as maps."
  [db sql & parameters]
  (let [[status statement] (sqlite3-prepare-v2 db sql -1)]
    (try
      (check db status)
      (dorun (map-indexed #(check db (bind statement (inc %1) %2)) parameters))
      (loop [rows []]
        (if (and statement (= SQLITE_ROW (check db (sqlite3-step statement))))
          (recur (conj rows (into {} (map #(column statement %)) (range (sqlite3-column-count statement)))))
          rows))
      (finally (sqlite3-finalize statement)))))
