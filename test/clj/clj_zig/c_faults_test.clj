(ns clj-zig.c-faults-test
  "Interrupts and aborts inside a C library, in the interactive mode."
  (:require
   [clj-zig.support :as support :refer [failure]]
   [clojure.string :as str]
   [clojure.test :refer [deftest is]]))

(binding [*repl* true]
  (require '[interactive.locking :as c]))

(defn- interrupted [f]
  (let [caller (Thread/currentThread)]
    (future (Thread/sleep 20) (.interrupt caller))
    (try (failure (f)) (finally (Thread/interrupted)))))

(deftest an-interrupt-waits-for-the-library-to-return
  ;; The JVM's first upcall may take longer than an interrupt waits.
  (c/call-clojure (fn []) 10)
  (doseq [[place f] {"its own code" #(c/work 400)
                     "its callback into Zig" c/call-zig
                     "its callback into Clojure" #(c/call-clojure (fn []) Long/MAX_VALUE)}]
    (is (= [:clj-zig/interrupted false] [(:error/code (interrupted f)) (c/was-locked?)]) place)))

(deftest a-library-that-does-not-return-is-stopped-with-a-warning
  (let [thrown (interrupted #(c/work 1000000))]
    (is (= [:clj-zig/interrupted true] [(:error/code thrown) (c/was-locked?)]))
    (is (str/includes? (::support/message thrown) "may still be held"))))

(deftest ^:linux a-huge-local-stops-at-the-end-of-the-stack
  (let [{:zig/keys [fault address]} (failure (c/huge-local))]
    (is (= :stack-overflow fault))
    (is (< (- (c/stack-address) address) (* 16 1024 1024)))))

(deftest a-failed-assertion-is-a-fault
  (dotimes [_ 2]
    (is (= [:zig/fault :abort] ((juxt :error/code :zig/fault) (failure (c/halve 3)))))
    (is (= 2 (c/halve 4)))))

(deftest ^:linux a-failed-assertion-has-its-text-and-its-line-of-c
  (let [^Exception thrown (try (c/halve 3) (catch Exception e e))
        frames (for [^StackTraceElement frame (.getStackTrace thrown)]
                 [(.getMethodName frame) (re-find #"[^/]*$" (str (.getFileName frame))) (.getLineNumber frame)])]
    (is (str/includes? (ex-message thrown) "even % 2 == 0"))
    (is (= [["halve" "locking.c" 30] ["halve" "locking.clj" 33]]
           (take 2 (drop-while #(not= "halve" (first %)) frames))))))
