(ns clj-zig.expired-arguments-test
  "At a REPL, native code that keeps an argument is caught when it uses it."
  (:require
   [clj-zig.core :refer [defnz deftypez defz newz]]
   [clj-zig.support :as support :refer [failure message]]
   [clojure.test :refer [deftest is]]))

(deftypez Named [name :string])

(binding [*repl* true]
  (defnz address-in [text :string c-text :c-string xs [:slice :i32] one [:ptr :u8] named Named which :u8 :ret :usize]
    "return switch (which) {
         0 => @intFromPtr(text.ptr + text.len - 1),
         1 => @intFromPtr(c_text),
         2 => @intFromPtr(&xs[xs.len - 1]),
         3 => @intFromPtr(one),
         else => @intFromPtr(named.name.ptr),
     };")
  (defnz bump [address :usize _ :string :ret :void] "@as(*volatile u8, @ptrFromInt(address)).* +%= 1;")
  (defnz text-at [address :usize :ret [:borrowed :string]] "return @as([*]const u8, @ptrFromInt(address))[0..1];")
  (defz last-text "var last: []const u8 = \"\";")
  (defnz repeated? [text :string :ret :bool] "defer last = text; return std.mem.eql(u8, last, text);"))

(defn- kept [which size]
  (address-in (.repeat "a" size) "b" (int-array size) (byte-array 1) {:name "c"} which))

(defn- blame [failure]
  (map failure [:error/code :zig/fault :var :clj-zig/argument-of]))

(deftest any-argument-of-an-ended-call-is-a-fault-that-names-its-function
  (is (re-find #"/bump used an argument of an earlier call of .*/address-in.*keep" (message (bump (kept 0 1) ""))))
  (doseq [which (range 5) size [1 20000 1000000]]
    (is (= [:zig/fault :expired-argument `bump `address-in] (blame (failure (bump (kept which size) "other")))))))

(deftest so-is-a-result-that-points-to-one
  (is (= [:zig/fault :expired-argument `text-at `address-in] (blame (failure (text-at (kept 0 1)))))))

(deftypez Parser [input :string])

(binding [*repl* true]
  (defnz feed [parser [:handle Parser] text :string :ret :void] "parser.input = text;"))

(deftest clojure-cannot-read-one-through-a-native-value
  (with-open [parser (newz Parser)]
    (feed parser "abc")
    (doseq [read [:input deref]]
      (is (= [:clj-zig/handle-closed `feed] (map (failure (read parser)) [:error/code :clj-zig/argument-of]))))))

(deftest and-a-function-that-uses-its-own-last-argument
  (is (false? (repeated? "same")))
  (is (= [:zig/fault :expired-argument `repeated? `repeated?] (blame (failure (repeated? "same"))))))

(deftest the-right-function-is-named-however-many-calls-come-between
  (let [address (kept 0 1)
        scratch (.allocate (java.lang.foreign.Arena/global) 1)]
    (dotimes [_ 5000] (bump (.address scratch) "text") (kept 0 1))
    (is (= `address-in (:clj-zig/argument-of (failure (bump address "")))))))

(deftest a-c-library-that-keeps-its-input-is-caught
  (let [dir (support/write! (support/temp-dir)
                            {"reader.h" "void set_input(const char *text); int input_length(void);"
                             "reader.c" "#include <string.h>
                                         static const char *input;
                                         void set_input(const char *text) { input = text; }
                                         int input_length(void) { return strlen(input); }"
                             "use.clj" "(importz {:c/header \"reader.h\" :c/include-path \".\" :c/sources [\"reader.c\"]})
                                        (set-input \"a: 1\")
                                        (input-length)"})]
    (is (= "set-input" (some-> (failure (binding [*repl* true] (support/load! dir "use.clj"))) :clj-zig/argument-of name)))))
