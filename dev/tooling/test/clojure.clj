(ns tooling.test.clojure
  "Runs one clojure.test namespace. Each test var counts once, and fails if it asserts nothing."
  (:require
   [clojure.test :as test])
  (:import
   (cljzig.base.host Host)))

(defn- for-this-host?
  "The metadata of a test or of its namespace may have `:posix`, `:linux` or `:x86-64`."
  [marked]
  (let [{:keys [posix linux x86-64]} (meta marked)]
    (and (or (not posix) (not= "windows" (Host/os)))
         (or (not linux) (= "linux" (Host/os)))
         (or (not x86-64) (= "x86_64" (Host/arch))))))

(defn- tests-in [namespace-name only]
  (->> (vals (ns-interns namespace-name))
       (filter (comp :test meta))
       (filter #(every? for-this-host? [% (the-ns namespace-name)]))
       (filter #(or (nil? only) (= only (name (symbol %)))))
       (sort-by (comp :line meta))))

(defn- outcome [test-var events]
  (cond
    (some events [:fail :error]) :failed
    (events :pass) :passed
    :else (do (println "FAIL in" (symbol test-var) "which asserts nothing")
              :failed)))

(defn- tallying
  "Wraps `report` to record the outcome of each var in `tests`."
  [report tests record!]
  (let [events (atom #{})]
    (fn [{:keys [type var] :as event}]
      (report event)
      (if (and (= :end-test-var type) (tests var))
        (record! (outcome var (first (reset-vals! events #{}))))
        (swap! events conj type))
      ;; A fixture can fail while no test is running.
      (when (and (#{:fail :error} type) (empty? test/*testing-vars*))
        (reset! events #{})
        (record! :failed)))))

(defn run-job! [job-name only record!]
  (let [namespace-name (doto (symbol job-name) require)
        tests (tests-in namespace-name only)]
    ;; The root is replaced, so that assertions count on every thread.
    (with-redefs [test/report (tallying test/report (set tests) record!)
                  test/*stack-trace-depth* 20]
      (test/test-vars tests))))
