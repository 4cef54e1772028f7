(ns tooling.test.runner
  "Runs the tests as jobs, one per core. Each job is a process of its own, so that tests cannot
  disturb each other through system properties, and a native crash fails only its own job."
  (:require
   [clojure.edn :as edn]
   [clojure.java.io :as io]
   [clojure.string :as str]
   [tooling.files :as files]
   [tooling.javac :as javac]
   [tooling.test.jobs :as jobs]
   [tooling.zig :as zig])
  (:import
   (java.io File)
   (java.lang ProcessHandle)
   (java.nio.file Files)
   (java.nio.file.attribute FileAttribute)
   (java.util List)
   (java.util.concurrent Executors Future TimeUnit)))

(def ^:private minutes-per-job 45)

(defn- kill-descendants! [^ProcessHandle process]
  (run! ProcessHandle/.destroyForcibly (.toList (.descendants process))))

(defn- execute!
  "Runs `command` with its output in `log`, and returns its exit code."
  [command ^File log cache]
  (let [builder (doto (ProcessBuilder. ^List (mapv str command))
                  (.redirectErrorStream true)
                  (.redirectOutput log))
        _ (.put (.environment builder) "CLJ_ZIG_CACHE_DIR" (str cache))
        process (.start builder)]
    (.close (.getOutputStream process))
    (when-not (.waitFor process minutes-per-job TimeUnit/MINUTES)
      (kill-descendants! (.toHandle process))
      (.destroyForcibly process)
      (spit log (str "\nKilled after " minutes-per-job " minutes.\n") :append true))
    (.waitFor process)))

(defn- worker-command [job tally-file]
  [(io/file (System/getProperty "java.home") "bin" "java")
   "--enable-native-access=ALL-UNNAMED"
   ;; For Arrow, in the manual.
   "--add-opens=java.base/java.nio=ALL-UNNAMED"
   "-XX:+UseSerialGC"
   "-cp" (System/getProperty "java.class.path")
   "clojure.main" "-m" "tooling.test.worker" tally-file (:kind job) (:name job) (:only job "")])

(defn- run-job!
  "Returns the job's `:passed` and `:failed` counts, and its `:output`."
  [job folder]
  (let [file #(io/file folder (str (:id job) %))
        exit (execute! (worker-command job (file ".edn")) (file ".log") (io/file folder "cache"))
        tally (merge {:passed 0 :failed 0}
                     (when (File/.exists (file ".edn"))
                       (edn/read-string (slurp (file ".edn"))))
                     {:output (slurp (file ".log"))})]
    (if (and (zero? exit) (:finished tally))
      tally
      (-> tally
          (update :failed inc)
          (update :output str "\nThe JVM ended before its tests did, with exit code " exit ".")))))

(defn- report! [job {:keys [passed failed output]} seconds]
  (locking *out*
    (when-not (str/blank? output)
      (println (str "\n--- " (:name job) "\n" (str/trim output))))
    (println (format "%-4s %-48s %4d of %-4d %6.1f s"
                     (if (zero? failed) "ok" "FAIL") (:name job) passed (+ passed failed) seconds))))

(defn- run-and-report! [job folder]
  (let [start (System/nanoTime)
        result (run-job! job folder)]
    (report! job result (/ (- (System/nanoTime) start) 1e9))
    result))

(defn- run-jobs! [jobs folder]
  (with-open [pool (Executors/newFixedThreadPool (.availableProcessors (Runtime/getRuntime)))]
    (->> jobs
         (map-indexed (fn [id job] #(run-and-report! (assoc job :id id) folder)))
         (.invokeAll pool)
         (mapv Future/.get))))

(defn- fresh-folder!
  "A folder for this run's logs and library cache, which no other run shares."
  []
  (let [parent (doto (.getAbsoluteFile (io/file "target/test-runs")) .mkdirs)]
    (.toFile (Files/createTempDirectory (.toPath parent) "" (make-array FileAttribute 0)))))

(defn- run-tests! [arguments]
  (let [jobs (jobs/select arguments)
        _ (javac/compile! :tests (files/own-classpath))
        ;; Any installing happens here, where its progress shows.
        _ (zig/executable)
        folder (fresh-folder!)
        results (run-jobs! jobs folder)
        total #(transduce (map %) + results)]
    (files/delete-tree! folder)
    {:passed (total :passed) :failed (total :failed)}))

(defn -main [& arguments]
  (.addShutdownHook (Runtime/getRuntime)
                    (Thread. ^Runnable #(kill-descendants! (ProcessHandle/current))))
  (let [{:keys [passed failed]} (try
                                  (run-tests! arguments)
                                  (catch clojure.lang.ExceptionInfo failure
                                    (println (ex-message failure))
                                    {:passed 0 :failed 1}))]
    (println (str passed " passed, " failed " failed"))
    (System/exit (if (and (pos? passed) (zero? failed)) 0 1))))
