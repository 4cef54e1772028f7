(ns clj-zig.fault-handlers-test
  "The interactive mode's handlers, in processes of their own."
  (:require
   [clj-zig.support :as support]
   [clojure.java.io :as io]
   [clojure.test :refer [deftest is]]))

(def ^:private interactive {:options ["-Dclj-zig.interactive=true"]})

(def ^:private overflows
  "Overflows the stack in Zig and then in Java."
  '[(defz descend "fn descend(n: u64) u64 { const deeper = descend(n + 1); std.mem.doNotOptimizeAway(&deeper); return deeper; }")
    (defnz recurse [:ret :u64] "std.debug.print(\"down\", .{}); return descend(0);")
    (defn overflow []
      (binding [*err* (java.io.StringWriter.)]
        [(try (recurse) (catch Exception e (:zig/fault (ex-data e))))
         (str *err*)
         (try ((fn down [n] (inc (down (inc n)))) 0) (catch StackOverflowError _ :java))]))])

(deftest two-class-loaders-share-the-handlers-and-each-gets-its-own-output
  (is (= (repeat 4 [:stack-overflow "down" :java])
         (support/in-jvm
           interactive
           (list 'def 'classpath support/classpath)
           (list 'def 'program (support/forms-text (concat '[(ns app (:require [clj-zig.core :refer :all]))] overflows)))
           '(defn application []
              (let [loader (java.net.URLClassLoader. (into-array (map #(.toURL (.toURI (java.io.File. %))) classpath))
                                                     (ClassLoader/getPlatformClassLoader))]
                (fn [text]
                  (.setContextClassLoader (Thread/currentThread) loader)
                  (-> (.loadClass loader "clojure.java.api.Clojure")
                      (clojure.lang.Reflector/invokeStaticMethod "var" (object-array ["clojure.core/load-string"]))
                      (.invoke text)))))
           '(let [both (mapv #(doto % (apply [program])) [(application) (application)])]
              (mapv #(read-string (% "(pr-str (app/overflow))")) (concat both both)))))))

(deftest ^:linux an-overflow-is-caught-with-libjsig-preloaded
  (is (= [:stack-overflow "down" :java]
         (apply support/in-jvm
                (assoc interactive :env {"LD_PRELOAD" (io/file (System/getProperty "java.home") "lib/libjsig.so")})
                (conj overflows '(overflow))))))

(deftest ^:linux a-corrupt-heap-still-ends-the-process
  (let [{:keys [exit err]} (support/finish (support/start-jvm interactive
                                                              '(require 'interactive.locking)
                                                              '(code (interactive.locking/free-twice))))]
    (is (= 134 exit))
    (is (re-find #"double free" err))))
