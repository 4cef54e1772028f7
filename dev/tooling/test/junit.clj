(ns tooling.test.junit
  "Runs JUnit classes. A skipped test counts as neither passed nor failed, and is named."
  (:require
   [clojure.string :as str])
  (:import
   (java.lang.reflect Method)
   (java.util List)
   (org.junit.platform.engine TestExecutionResult$Status UniqueId$Segment)
   (org.junit.platform.engine.discovery DiscoverySelectors)
   (org.junit.platform.launcher TestExecutionListener TestIdentifier)
   (org.junit.platform.launcher.core LauncherDiscoveryRequestBuilder LauncherFactory)))

(defn- selectors
  "Selects `Class`, or every overload of `Class#method`."
  [selection]
  (let [[class-name method-name] (str/split selection #"#")
        test-class (Class/forName class-name)]
    (if method-name
      (for [^Method method (.getDeclaredMethods test-class)
            :when (= method-name (.getName method))]
        (DiscoverySelectors/selectMethod test-class method))
      [(DiscoverySelectors/selectClass test-class)])))

(defn- describe [^TestIdentifier test]
  (str/join " " (map UniqueId$Segment/.getValue
                     (rest (.getSegments (.getUniqueIdObject test))))))

(defn- listener [record!]
  (reify TestExecutionListener
    (executionSkipped [_ test reason]
      (println "SKIP" (describe test) reason))
    (executionFinished [_ test result]
      (if (= TestExecutionResult$Status/SUCCESSFUL (.getStatus result))
        (when (.isTest test)
          (record! :passed))
        (do (println "FAIL in" (describe test))
            (some-> (.getThrowable result) (.orElse nil) Throwable/.printStackTrace)
            (record! :failed))))))

(defn run-job! [job-name only record!]
  (let [^List selected (into [] (mapcat selectors) (str/split (or only job-name) #","))]
    (.execute (LauncherFactory/create)
              (.build (.selectors (LauncherDiscoveryRequestBuilder/request) selected))
              ^TestExecutionListener/1 (into-array TestExecutionListener [(listener record!)]))))
