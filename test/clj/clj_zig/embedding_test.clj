(ns clj-zig.embedding-test
  "Inside a server: many threads, class loaders that come and go, and bare environments."
  (:require
   [clj-zig.bake :as bake]
   [clj-zig.consumer :as consumer]
   [clj-zig.core :refer [defnz]]
   [clj-zig.support :as support]
   [clojure.java.io :as io]
   [clojure.test :refer [deftest is]])
  (:import
   (cljzig.base.host Folders)
   (java.io ByteArrayInputStream ByteArrayOutputStream ObjectInputStream ObjectOutputStream)
   (java.nio.file Files)
   (java.nio.file.attribute FileAttribute)))

(deftest ^:linux a-body-that-can-spawn-costs-its-callers-no-signal-stack
  (let [kilobytes (support/in-jvm
                    {}
                    '(defnz work [spawn :bool :ret [:error-union anyerror :void]]
                       "if (spawn) (try std.Thread.spawn(.{}, struct { fn run() void {} }.run, .{})).join();")
                    '(defn resident []
                       (parse-long (second (re-find #"VmRSS:\s*(\d+)" (slurp (java.io.FileReader. "/proc/self/status"))))))
                    '(let [turn (java.util.concurrent.CyclicBarrier. 201)
                           step #(do (.await turn) (.await turn))]
                       (work true)
                       (dotimes [_ 200] (future (step) (work false) (step)))
                       (.await turn)
                       (let [before (resident)]
                         (step)
                         (let [after (resident)]
                           (.await turn)
                           (- after before)))))]
    (is (< kilobytes (* 200 50)))))

(defn- deploying
  "The value of `form` in a JVM where `(deploy)` gives the program's value in a new class loader, and
  a weak reference to that."
  [settings program form]
  (support/in-jvm
    settings
    (list 'def 'classpath support/classpath)
    (list 'def 'program (support/forms-text (cons '(ns app (:require [clj-zig.core :refer :all])) program)))
    '(defn deploy []
       (with-open [loader (java.net.URLClassLoader.
                            (into-array (map #(.toURL (.toURI (java.io.File. %))) classpath))
                            (ClassLoader/getPlatformClassLoader))]
         (let [task (java.util.concurrent.FutureTask.
                      #(-> (.loadClass loader "clojure.java.api.Clojure")
                           (clojure.lang.Reflector/invokeStaticMethod "var" (object-array ["clojure.core/load-string"]))
                           (.invoke program)))]
           (doto (Thread. task) (.setContextClassLoader loader) .start .join)
           [(.get task) (java.lang.ref.WeakReference. loader)])))
    form))

(defn- deploy-and-close
  "The program's value in a class loader of its own, and whether that is then collected."
  [settings program]
  (deploying settings
             program
             '(let [[answer loader] (deploy)]
                [answer (some true? (repeatedly 50 #(do (System/gc) (Thread/sleep 20) (.refersTo loader nil))))])))

(deftest each-class-loader-has-its-own-variables
  (let [program '[(defz hits "var n: i64 = 0;") (defnz hit! [:ret :i64] "n += 1; return n;") (shutdown-agents) (hit!) (hit!)]
        project (support/write! (support/temp-dir) {"app.clj" (support/forms-text (list* '(ns app (:require [clj-zig.core :refer :all])) (take 2 program)))})
        twice '[(first (deploy)) (first (deploy))]]
    (is (= [2 2] (deploying {} program twice)))
    (binding [*err* (java.io.StringWriter.)]
      (support/load! project "app.clj")
      (bake/bake! {:ns 'app :out project :targets :host :variants false}))
    (with-redefs [support/classpath (conj support/classpath (str project "/"))]
      (is (= [2 2] (deploying {:env (consumer/without-zig)} program twice)) "from a baked library too"))))

(deftest a-class-loader-that-used-callbacks-is-collected
  (is (= [42 true]
         (deploy-and-close {} '[(defnz call [f [:fn [:i64] :i64] xs [:slice :i64] :ret :i64] "return f(xs[0]);")
                                (shutdown-agents)
                                (call inc (long-array [41]))]))))

;; The JDK softly caches the last type that it linked a record's equals or hashCode for.
(deftest a-class-loader-that-used-types-and-state-is-held-at-most-softly
  (is (= [42 true]
         (deploy-and-close {:options ["-XX:SoftRefLRUPolicyMSPerMB=0"]}
                           '[(defenumz Kind [odd 0 even 1])
                             (defrecordz Step [by :i64 kind Kind])
                             (defz state "var n: i64 = 40;")
                             (defnz advance [f [:fn [Step] :i64] :ret :void] "n += f(.{ .by = 2, .kind = .even });")
                             (defnz total [:ret :i64] "return n;")
                             (advance :by)
                             (shutdown-agents)
                             (total)]))))

(def ^:private with-no-locale
  "The script is copied, since such a JVM could not open it where it is."
  ["/bin/bash" "-c" "/bin/cp \"${@: -1}\" script.clj; unset LANG LC_ALL LC_CTYPE; exec \"${@:1:$#-1}\" script.clj" "-"])

(deftest ^:linux ^:x86-64 a-home-that-the-jvm-cannot-spell-is-passed-over
  (let [temporary (Files/createTempDirectory "plain" (make-array FileAttribute 0))
        home (str (support/temp-dir))]
    (try
      (doseq [cache ["" home]]
        (is (= 48 (support/in-jvm
                    {:env (assoc (consumer/without-zig) "HOME" home "CLJ_ZIG_CACHE_DIR" cache)
                     :paths [(.getAbsoluteFile (io/file "test/resources/formats/1.jar"))]
                     :dir (.toFile temporary)
                     :options [(str "-Duser.home=" home) (str "-Djava.io.tmpdir=" temporary)]
                     :wrap with-no-locale}
                    '(use 'fixture.one)
                    '(shifted 3 4)))))
      (finally (Folders/deleteTree temporary)))))

(defnz twice [x :i64 :ret :i64] "return 2 * x;")

(deftest a-wrapper-in-the-functions-own-var-is-applied-once-after-it-is-read
  (with-redefs [twice (comp inc twice)]
    (let [bytes (ByteArrayOutputStream.)]
      (with-open [out (ObjectOutputStream. bytes)]
        (.writeObject out twice))
      (is (= 11 ((.readObject (ObjectInputStream. (ByteArrayInputStream. (.toByteArray bytes)))) 5))))))
