(load "/clj_zig/impl/jdk")

(ns clj-zig.zigtest
  "Helpers for tests: Zig's own `test` blocks, and a check for native leaks."
  (:require
   [clojure.test :as test])
  (:import
   (cljzig.call Tracker)
   (cljzig.defining.forms LongLiterals StandaloneZig)))

(defn run-zig-test
  "Runs `zig test` on exactly `source`. Returns `{:pass true}`, or
  `{:pass false :output ..}`. It uses the `:zig/version` of the namespace with that
  name, by default the current one.

      (run-zig-test \"test { try @import(\\\"std\\\").testing.expect(true); }\")
      ;=> {:pass true}"
  ([source] (run-zig-test source (ns-name *ns*)))
  ([source namespace] (StandaloneZig/test source namespace)))

(defmacro deftestz
  "Defines a clojure.test test which asserts that `run-zig-test` passes.

      (deftestz zig-adds \"test { try @import(\\\"std\\\").testing.expect(1 + 1 == 2); }\")"
  {:arglists '([name doc? source])}
  [name & more]
  `(test/deftest ~name
     (let [result# (run-zig-test ~(LongLiterals/split (last more)) '~(ns-name *ns*))]
       (test/is (:pass result#) (:output result#)))))

(defmacro with-leak-check
  "Evaluates `body`, and returns its value. Throws `:clj-zig/leak`, naming the
  functions at fault, if tracked functions allocated memory meanwhile that is
  still live. Calls on other threads count too.

      (deftest rendering-frees-all
        (is (= :ok (:status (with-leak-check (render scene))))))"
  [& body]
  `(Tracker/checkLeaks (fn [] ~@body)))
