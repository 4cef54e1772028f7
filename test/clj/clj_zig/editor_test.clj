(ns clj-zig.editor-test
  "What an editor sees, through a real nREPL server on loopback, and which REPLs are interactive."
  {:linux true}
  (:require
   [clj-zig.support :as support]
   [clojure.edn :as edn]
   [clojure.java.io :as io]
   [clojure.main :as main]
   [clojure.string :as str]
   [clojure.test :refer [deftest is testing use-fixtures]])
  (:import
   (cljzig.base.host Interactive)
   (clojure.lang DynamicClassLoader)
   (java.io Closeable)))

(def ^:private nrepl-jar
  "From Debian's libnrepl-clojure."
  (io/file "/usr/share/java/nrepl.jar"))

(def ^:private ^:dynamic *session* nil)

(defn- nrepl [function & arguments]
  (apply (requiring-resolve function) arguments))

(defn- send! [message]
  (nrepl 'nrepl.core/message *session* message))

(defn- reply [responses]
  (nrepl 'nrepl.core/combine-responses responses))

(defn- evaluate [code & {:as more}]
  (reply (send! (merge {:op "eval" :code code} more))))

(defn- value [code]
  (edn/read-string (last (:value (evaluate code)))))

(use-fixtures :once
  (fn [tests]
    (let [loader (doto (DynamicClassLoader.) (.addURL (io/as-url nrepl-jar)))]
      (.setContextClassLoader (Thread/currentThread) loader)
      (with-bindings {Compiler/LOADER loader}
        (with-open [^Closeable server (nrepl 'nrepl.server/start-server :bind "127.0.0.1")
                    ^Closeable connection (nrepl 'nrepl.core/connect :host "127.0.0.1" :port (:port server))]
          (binding [*session* (nrepl 'nrepl.core/client-session (nrepl 'nrepl.core/client connection 120000))]
            (evaluate "(require '[clj-zig.core :refer [defnz]] 'clojure.repl)")
            (tests)))))))

(def ^:private place-of-failure
  "(some #(when (:error/code %) ((juxt :error/code :file :line :column) %)) (map ex-data (take-while some? (iterate ex-cause *e))))")

(deftest printing-reaches-the-editor
  (evaluate "(defnz noisy [:ret :u8] \"std.debug.print(\\\"x = {d}\\\\n\\\", .{7}); std.log.err(\\\"oh\\\", .{}); return 1;\")")
  (is (= {:err "x = 7\nerror: oh\n" :value ["1"]} (select-keys (evaluate "(noisy)") [:err :value]))))

(deftest an-error-in-an-unsaved-buffer-is-where-the-editor-has-it
  (let [form "(defnz bad\n  \"A docstring.\"\n  [:ret :u8]\n  \"const a = 1;\n   return a + nope;\")"
        saved (str (io/file (support/write! (support/temp-dir) {"saved.clj" form}) "saved.clj"))]
    (doseq [file ["/nowhere/never_saved.clj" saved]]
      (testing file
        (is (str/includes? (:err (evaluate form :file file :line 40 :column 1)) ".clj:44:15"))
        (is (= [:zig/compile-failed file 44 15] (value place-of-failure)))
        (reply (send! {:op "load-file" :file (str "(in-ns 'user)\r\n\r\n" form) :file-path file :file-name "buffer.clj"}))
        (is (= [:zig/compile-failed file 7 15] (value place-of-failure))))))
  (testing "and so is a panic, later"
    (evaluate "(defnz next-byte [x :u8 :ret :u8] \"return x + 1;\")" :file "src/app/bytes.clj" :line 12 :column 3)
    (evaluate "(next-byte 255)")
    (is (= [:zig/panic "src/app/bytes.clj" 12 47] (value place-of-failure)))))

(defn- interrupted
  "What the editor is shown when it interrupts `code`, once that has printed."
  [code]
  (let [id (str (gensym))
        sent (send! {:op "eval" :id id :code (str "(do (println :started) " code ")")})]
    (first (filter :out sent))
    (Thread/sleep 700)
    ;; The reply to the evaluation comes after nREPL has called it done.
    (some #(when (= id (:id %)) (:err %)) (*session* {:op "interrupt" :interrupt-id id}))))

(deftest an-interrupt-says-what-it-stopped
  (evaluate "(defnz forever [:ret :void] \"while (true) {}\")")
  (is (str/includes? (interrupted "(forever)") "Interrupted while running user/forever."))
  (is (re-find #"Interrupted while (building|running \S*zig)"
               (interrupted "(eval '(defnz slow [:ret :void] \"comptime { @setEvalBranchQuota(1 << 31); while (true) {} }\"))")))
  (is (= 2 (value "(+ 1 1)"))))

(deftest doc-shows-the-types
  (evaluate "(defnz total \"Adds up.\" ([:ret :i64] \"return 0;\") ([a :i64 & more :i64 :ret :i64] \"return a + more[0];\"))")
  (is (= ["user/total" "  (total [:ret :i64])" "  (total [a :i64 & more :i64 :ret :i64])" "[[] [a & more]]" "  Adds up."]
         (rest (str/split-lines (:out (evaluate "(clojure.repl/doc total)")))))))

(deftest the-mode-is-on-at-a-repl-unless-the-setting-says-otherwise
  (let [ask "(cljzig.base.host.Interactive/isOn)"
        with-setting (fn [setting f]
                       (System/setProperty "clj-zig.interactive" setting)
                       (try (f) (finally (System/clearProperty "clj-zig.interactive"))))]
    (is (false? (Interactive/isOn)))
    (is (true? (value ask)))
    (is (true? (value (str "@(future " ask ")"))))
    (is (= "true\n" (with-in-str ask (with-out-str (main/repl :prompt #() :init #())))))
    (is (false? (with-setting "false" #(value ask))))
    (is (true? (with-setting "true" #(Interactive/isOn))))
    (is (= :clj-zig/bad-setting (with-setting "yes" #(support/code (Interactive/isOn)))))))

(deftest outside-the-mode-there-are-no-handlers
  (let [peek-at '(defnz peek-at [address :usize :ret :u8] "return @as(*const volatile u8, @ptrFromInt(address)).*;")
        crashes? #(str/includes? (:out (apply support/in-jvm {:options ["-XX:-CreateCoredumpOnCrash"]} %) "") "SIGSEGV")]
    (is (crashes? [peek-at '(peek-at 8)]))
    (testing "and in it, a fault that is not ours stays fatal"
      (is (crashes? ['(require '[clj-zig.foreign :as ff])
                     '(System/setProperty "clj-zig.interactive" "true")
                     peek-at
                     '(assert (= :zig/fault (code (peek-at 8))))
                     '(defnz around [f [:fn [] :void] :ret :void] "f();")
                     '(around #(ff/call (ff/downcall (.defaultLookup (java.lang.foreign.Linker/nativeLinker)) "strlen" ff/c-long [ff/c-long]) 8))])))))
