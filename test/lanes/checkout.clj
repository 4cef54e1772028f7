(ns lanes.checkout
  "A copy of the working tree to experiment on, and a way to run commands in it."
  (:require
   [clojure.java.io :as io]
   [clojure.java.shell :as shell]
   [clojure.string :as str]
   [tooling.files :as files])
  (:import
   (cljzig.building.toolchain Toolchain)
   (java.io File)
   (java.nio.file Files)
   (java.nio.file.attribute FileAttribute)))

(def ^:dynamic *scratch* "A temporary folder, outside the real checkout." nil)
(def ^:dynamic *checkout* "The copy: a git repository of one commit, with a space in its path." nil)

(defn run
  "Runs a command in `folder`, with this JVM's Java first on PATH. Gives `:exit`, `:out`, `:err`."
  ([folder command] (run folder command {}))
  ([folder command environment]
   (let [path (files/join-paths [(io/file (System/getProperty "java.home") "bin")
                                 (System/getenv "PATH")])]
     (shell/with-sh-dir folder
       (shell/with-sh-env (merge {} (System/getenv) {"PATH" path} environment)
         ;; env looks the program up on the new PATH; the JVM would use its own.
         (apply shell/sh "env" (map str command)))))))

(defn output
  "Like `run`, but gives only the trimmed output, and throws if the command fails."
  [& arguments]
  (let [{:keys [exit out err]} (apply run arguments)]
    (when-not (zero? exit)
      (throw (ex-info (str "Exit code " exit ":\n" out err) {})))
    (str/trim out)))

(defn zig!
  "Runs the host's Zig in `folder`, and throws if it fails."
  [^File folder & arguments]
  (let [result (.run (Toolchain/get) (mapv str (flatten arguments)) (.toPath folder))]
    (when-not (zero? (.exitCode result))
      (throw (ex-info (.stderr result) {:arguments arguments})))))

(defn write! [folder path text]
  (spit (doto (io/file folder path) io/make-parents) text))

(defn- snapshot! [copy]
  (doseq [path (-> (output "." ["git" "ls-files" "-z" "--cached" "--others" "--exclude-standard"])
                   (str/split #"\x00"))
          :let [from (io/file path)
                to (io/file copy path)]
          :when (.isFile from)]
    (io/make-parents to)
    (io/copy from to)
    (File/.setExecutable to (.canExecute from)))
  (output copy ["git" "init" "--quiet"])
  (output copy ["git" "add" "--all"])
  (output copy ["git" "-c" "user.name=test" "-c" "user.email=test@example.invalid"
                "-c" "commit.gpgsign=false" "commit" "--quiet" "--message" "Snapshot"]))

(defn with-checkout
  "A fixture that binds `*scratch*` and `*checkout*`."
  [tests]
  (let [scratch (-> (Files/createTempDirectory "clj-zig-lane" (make-array FileAttribute 0))
                    .toFile
                    .getCanonicalFile)]
    (try
      (binding [*scratch* scratch
                *checkout* (doto (io/file scratch "a checkout") snapshot!)]
        (tests))
      (finally
        (files/delete-tree! scratch)))))
