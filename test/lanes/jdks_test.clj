(ns lanes.jdks-test
  "Other releases of the JDK: the behaviour tests on those that work, and the refusal on one that does not."
  (:require
   [clojure.string :as str]
   [clojure.test :refer [deftest is]]
   [lanes.checkout :as checkout]
   [lanes.jvms :as jvms]))

(def ^:private behaviour
  "The suites whose outcome depends most on the JVM."
  ["shared-arrays-test" "zero-copy-test" "arguments-test" "round-trip-test" "results-test" "scalars-test"
   "callbacks-test" "faults-test" "formats-test" "native-values-test" "pinning-test"])

(defn- run [version & arguments]
  (let [{:keys [exit out err]}
        (checkout/run "." (into [(jvms/java version) "-XX:TieredStopAtLevel=1"
                                 "-cp" (System/getProperty "java.class.path") "clojure.main"]
                                arguments))]
    {:exit exit :output (str out err)}))

(deftest the-behaviour-tests-pass
  (doseq [version ["22.0.1" "24"]
          :let [{:keys [exit output]} (apply run version "-m" "tooling.test.runner" behaviour)]]
    (is (zero? exit) (str "JDK " version "\n" output))))

(deftest an-older-jvm-is-told-which-it-needs
  (doseq [lib '[clj-zig clj-zig.bake clj-zig.compile clj-zig.core clj-zig.doc clj-zig.foreign clj-zig.zigtest]]
    (is (str/includes? (:output (run "21" "-e" (str "(require '" lib ")")))
                       "clj-zig needs Java 22 or later, but this is Java 21")
        (str lib))))
