(ns tooling.test.jobs
  "Turns a command line into jobs. A job has a `:kind`, a `:name`, and perhaps `:only` one test."
  (:require
   [clojure.java.io :as io]
   [clojure.string :as str]
   [tooling.files :as files])
  (:import
   (java.io File)))

(def ^:private zig-tests "resources/zig/tests.zig")

(defn- namespace-jobs [root folder]
  ;; The longest files go first, so that no core is left with a slow job at the end.
  (for [file (sort-by File/.length > (files/ending-in "_test.clj" folder))]
    {:kind "clojure" :name (str (files/namespace-of root file)) :file file}))

(defn- class-jobs []
  (for [file (files/ending-in "Test.java" "test/java")]
    {:kind "junit"
     :name (str/replace (str (files/namespace-of "test/java" file)) #"\.java$" "")
     :file file}))

(defn- zig-jobs []
  (when (.exists (io/file zig-tests))
    [{:kind "zig" :name zig-tests}]))

(defn- in-one-jvm
  "JUnit classes are quick, so they share a job."
  [jobs]
  (when (seq jobs)
    [{:kind "junit" :name "java" :only (str/join "," (map :name jobs))}]))

(defn- named? [job wanted]
  (str/ends-with? (str "." (:name job)) (str "." wanted)))

(defn- defines? [{:keys [file]} test-name]
  (-> (str "(?:deftestz?|defspec|void)\\s+(?:\\^\\S+\\s+)*\\Q" test-name "\\E[\\s(]")
      re-pattern
      (re-find (slurp file))))

(defn- narrow [job test-name]
  (assoc job :only (case (:kind job)
                     "junit" (str (:name job) "#" test-name)
                     test-name)))

(defn- matching [wanted jobs]
  (let [[_ owner test-name] (re-matches #"([^/#]+)[/#](.+)" wanted)]
    (or (seq (filter #(named? % wanted) jobs))
        (when owner
          (seq (for [job jobs :when (named? job owner)] (narrow job test-name))))
        (seq (for [job jobs :when (defines? job wanted)] (narrow job wanted)))
        (throw (ex-info (str "No test class, namespace or var is named " wanted ".") {})))))

(defn- lane-jobs []
  (namespace-jobs "test" "test/lanes"))

(defn- lane [lane-name]
  (let [lanes (lane-jobs)]
    (or (seq (filter #(= (:name %) (str "lanes." lane-name "-test")) lanes))
        (throw (ex-info (str "There is no lane " (pr-str lane-name) ". test/lanes holds: "
                             (str/join ", " (sort (map :name lanes))))
                        {})))))

(defn select
  "The jobs that the command line asks for. Throws if a name matches nothing."
  [arguments]
  (let [namespaces (namespace-jobs "test/clj" "test/clj")
        groups {"zig" (zig-jobs) "java" (in-one-jvm (class-jobs)) "clojure" namespaces}
        suite (mapcat groups ["zig" "java" "clojure"])]
    (cond
      (empty? arguments) suite
      (= ["--all"] arguments) (concat (lane-jobs) suite)
      (= "--lane" (first arguments)) (into [] (mapcat lane) (or (next arguments) [""]))
      :else (into []
                  (mapcat #(or (groups %) (matching % (concat (class-jobs) namespaces))))
                  arguments))))
