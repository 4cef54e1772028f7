(ns sqlite.core
  (:require
   [clj-zig.core :refer [defnz deftypez defunionz zig-deps]]))

(zig-deps {:c/sources "../../vendor/sqlite3.c"
           :c/include-path "../../vendor"
           :c/flags ["-Os" "-DSQLITE_THREADSAFE=1" "-DSQLITE_OMIT_LOAD_EXTENSION"]})

(defunionz Value [none :void integer :i64 real :f64 text :string blob [:bytes [:slice :u8]]])
(deftypez Table [columns [:slice :string] rows [:slice [:slice Value]] failure [:nilable :string]])

(defnz ^:private connect
  [path :c-string db [:out [:nilable [:owned [:handle c.sqlite3] {:free "c.sqlite3_close_v2"}]]]
   :ret [:nilable :c-string]])

(defnz ^:private execute {:clj-zig/errors :throw}
  [arena :arena db [:handle c.sqlite3] sql :c-string parameters [:slice :const Value]
   :ret [:error-union anyerror Table]])

(defn open
  "Opens a file, or \":memory:\". Use it under `with-open`."
  ^java.lang.AutoCloseable [path]
  (let [[failure ^java.lang.AutoCloseable db] (connect path)]
    (when failure
      (some-> db .close)
      (throw (ex-info failure {:path path})))
    db))

(defn- tagged [x]
  (cond (nil? x) [:none] (integer? x) [:integer x] (float? x) [:real x] (bytes? x) [:blob x] :else [:text x]))

(defn query
  "Runs one statement, with a parameter for each `?`, and returns its rows as maps."
  [db sql & parameters]
  (let [{:keys [columns rows failure]} (execute db sql (map tagged parameters))]
    (when failure
      (throw (ex-info failure {:sql sql})))
    (mapv #(zipmap (map keyword columns) (map second %)) rows)))
