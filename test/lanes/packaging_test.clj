(ns lanes.packaging-test
  "The library as others get it: deployed, installed, or from git, with the tools that they use."
  (:require
   [clojure.java.io :as io]
   [clojure.string :as str]
   [clojure.test :refer [deftest is testing use-fixtures]]
   [lanes.checkout :refer [*checkout* *scratch* output run with-checkout write!]]
   [lanes.jvms :as jvms]
   [tooling.files :as files])
  (:import
   (com.sun.net.httpserver Authenticator$Success BasicAuthenticator HttpExchange HttpHandler HttpServer)
   (java.io File)
   (java.net InetAddress InetSocketAddress)
   (java.util.zip ZipFile)))

(use-fixtures :once with-checkout)

(def ^:private release [":group" "org.example" ":version" "1.2.3"])
(def ^:private artifact "org/example/clj-zig/1.2.3/clj-zig-1.2.3")
(def ^:private scm-url "https://example.invalid/clj-zig")

(defn- respond [folder ^HttpExchange exchange]
  (with-open [exchange exchange]
    (let [file (io/file folder (subs (.getPath (.getRequestURI exchange)) 1))]
      (cond
        (= "PUT" (.getRequestMethod exchange))
        (do (io/make-parents file)
            (io/copy (.getRequestBody exchange) file)
            (.sendResponseHeaders exchange 201 -1))

        (.isFile file)
        (do (.sendResponseHeaders exchange 200 (.length file))
            (io/copy file (.getResponseBody exchange)))

        :else (.sendResponseHeaders exchange 404 -1)))))

(defn- start-repository
  "Serves `folder` as a Maven repository that anyone may read, and one user may write."
  ^HttpServer [folder]
  (let [server (HttpServer/create (InetSocketAddress. (InetAddress/getLoopbackAddress) 0) 0)
        guard (proxy [BasicAuthenticator] ["repository"]
                (checkCredentials [username password]
                  (= ["author" "token"] [username password]))
                (authenticate [exchange]
                  (if (= "PUT" (HttpExchange/.getRequestMethod exchange))
                    (proxy-super authenticate exchange)
                    (Authenticator$Success. nil))))]
    (-> (.createContext server "/" (reify HttpHandler
                                     (handle [_ exchange] (respond folder exchange))))
        (.setAuthenticator guard))
    (doto server .start)))

(defn- clojure
  "Runs the Clojure CLI, with none of the user's settings, and returns what it prints."
  [folder & arguments]
  (output folder
          (into [(io/file (jvms/from-conda "clojure" "--no-deps" "clojure") "bin/clojure")] arguments)
          {"CLJ_CONFIG" (str (io/file *scratch* "config"))
           "GITLIBS" (str (io/file *scratch* "gitlibs"))
           "CLOJURE_CLI_ALLOW_HTTP_REPO" "true"}))

(defn- downloaded-repository
  "The local Maven repository that this JVM's Clojure came from, as a URL."
  []
  (->> (files/own-classpath)
       (some #(second (re-find #"(.*)/org/clojure/clojure/" %)))
       (str "file://")))

(def ^:private program
  '[(require '[clj-zig.core :refer [defnz]])
    (defnz add [a :i64 b :i64 :ret :i64] "return a + b;")
    (println (add 1 2))])

(defn- consume
  "Makes a project with `deps-edn`, runs `program` in it, and returns what that prints."
  [project-name deps-edn]
  (let [project (io/file *scratch* project-name)]
    (write! project "deps.edn" (pr-str deps-edn))
    (write! project "program.clj" (apply pr-str program))
    (when (some :git/url (vals (:deps deps-edn)))
      (clojure project "-X:deps" "prep"))
    (clojure project "-J--enable-native-access=ALL-UNNAMED" "-M" "program.clj")))

(defn- deploy [url password]
  (run *checkout*
       (concat ["bin/build" "deploy" ":repository" url ":scm-url" scm-url] release)
       {"CLOJARS_USERNAME" "author" "CLOJARS_PASSWORD" password}))

(defn- entries [jar]
  (with-open [zip (ZipFile. (io/file jar))]
    (into #{} (map str) (enumeration-seq (.entries zip)))))

(deftest a-deployed-release-resolves-and-runs
  (let [folder (io/file *scratch* "remote")
        server (start-repository folder)
        url (str "http://localhost:" (.getPort (.getAddress server)))
        uploaded #(io/file folder (str artifact %))]
    (try
      (testing "missing or wrong credentials upload nothing"
        (is (str/includes? (:err (deploy url "")) "Set CLOJARS_PASSWORD"))
        (is (str/includes? (:err (deploy url "wrong")) "401"))
        (is (not (.exists folder))))
      (let [result (deploy url "token")]
        (is (zero? (:exit result)) (:err result)))
      (testing "the upload is what Clojars asks for"
        (is (every? File/.exists (map uploaded [".jar.md5" ".jar.sha1" ".pom.md5" ".pom.sha1"])))
        (is (.exists (io/file folder "org/example/clj-zig/maven-metadata.xml")))
        (doseq [part ["<name>MIT License</name>" (str "scm:git:" scm-url) "<tag>v1.2.3</tag>"]]
          (is (str/includes? (slurp (uploaded ".pom")) part))))
      (testing "the jar has classes, source, the Zig runtime and the linter's hooks"
        (is (= [] (remove (entries (uploaded ".jar"))
                          ["cljzig/building/toolchain/Toolchain.class"
                           "clj_zig/core.clj"
                           "zig/"
                           "clj-kondo.exports/clj-zig/clj-zig/config.edn"]))))
      (is (= "3" (consume "from maven"
                          {:deps {'org.example/clj-zig {:mvn/version "1.2.3"}
                                  'org.clojure/clojure {:mvn/version (clojure-version)}}
                           :mvn/local-repo (str (io/file *scratch* "consumer repository"))
                           :mvn/repos {"central" {:url (downloaded-repository)}
                                       "clojars" {:url url}}})))
      (finally
        (.stop server 0)))))

(def ^:private installed
  "A local repository with the release that a tag names."
  (delay (let [local (io/file *scratch* "local repository")]
           (output *checkout* ["git" "tag" "v2.0.1"])
           (clojure *checkout* "-T:build" "install" ":local-repo" (pr-str (str local)))
           (output *checkout* ["git" "tag" "--delete" "v2.0.1"])
           local)))

(deftest leiningen-makes-an-uberjar-with-a-tagged-release
  (let [project (io/file *scratch* "lein")
        settings (list 'defproject 'app "1.0.0"
                       :dependencies '[[org.clojure/clojure "1.12.4"] [clj-zig/clj-zig "2.0.1"]]
                       :local-repo "repository"
                       :repositories [["central" {:url (downloaded-repository) :checksum :ignore}]
                                      ["clojars" {:url (str (.toURI ^File @installed)) :checksum :ignore}]]
                       :jvm-opts ["--enable-native-access=ALL-UNNAMED"]
                       :aliases {"bake" ["run" "-m" "clojure.main" "-e"
                                         "((requiring-resolve 'clj-zig.bake/bake!) {:ns 'app.core :out \"resources\" :targets :host})"]}
                       :main 'app.core
                       :aot :all)
        lein #(output project ["lein" "with-profile" "-base" %] {"LEIN_HOME" (str (io/file project "home"))})]
    (write! project "project.clj" (pr-str settings))
    (write! project "src/app/core.clj"
            (pr-str '(ns app.core (:require [clj-zig.core :refer [defnz]]) (:gen-class))
                    (second program)
                    '(defn -main [] (println (add 1 2)))))
    (run! lein ["bake" "uberjar"])
    (is (= "3" (output project
                       ["java" "--enable-native-access=ALL-UNNAMED" "-jar" "target/app-1.0.0-standalone.jar"]
                       {"CLJ_ZIG_ZIG" "no zig" "CLJ_ZIG_CACHE_DIR" (str (io/file project "cache"))})))))

(deftest on-the-module-path-the-advice-names-the-module
  (let [jar (io/file @installed "clj-zig/clj-zig/2.0.1/clj-zig-2.0.1.jar")
        start #(run *scratch* (concat ["java" "--illegal-native-access=deny" "-p" jar "--add-modules" "clj.zig"]
                                      %&
                                      ["-cp" (files/join-paths (filter (partial re-find #"/org/clojure/") (files/own-classpath)))
                                       "clojure.main" "-e" (apply pr-str program)]))
        option (re-find #"--enable-native-access=[\w.-]*\w" (:err (start)))]
    (is (= "--enable-native-access=clj.zig" option))
    (is (= "3" (last (str/split-lines (:out (start option))))))))

(deftest the-commands-that-the-manual-prints-for-the-clojure-cli-work
  (let [example (io/file *checkout* "examples/renderer")]
    (clojure *checkout* "-T:build" "compile-java")
    (is (str/ends-with? (clojure *checkout* "-M:test" "kondo-hooks-test") " passed, 0 failed"))
    (clojure example "-X:deps" "prep")
    (clojure example "-M:run" "dusk.edn" "dusk.png")
    (clojure example "-X:build" "jar" ":targets" ":host")
    (is (every? #(.isFile (io/file example %)) ["dusk.png" "target/renderer.jar"]))))

(deftest tools-namespace-picks-up-an-edited-zig-file
  (let [project (io/file *scratch* "refreshing")
        zig #(str "pub fn answer() i64 { return " % "; }")]
    (write! project "deps.edn" (pr-str {:deps {'clj-zig/clj-zig {:local/root (str *checkout*)}
                                               'org.clojure/tools.namespace {:mvn/version "1.5.0"}}}))
    (write! project "src/lib.clj" (pr-str '(ns lib (:require [clj-zig.core :refer [defnz]])) '(defnz answer)))
    (write! project "src/lib.zig" (zig 1))
    (clojure project "-X:deps" "prep")
    (is (str/ends-with?
          (clojure project "-J--enable-native-access=ALL-UNNAMED" "-M" "-e"
                   (pr-str '(require 'clj-zig '[clojure.tools.namespace.repl :as repl])
                           '(repl/set-refresh-dirs "src")
                           '(repl/refresh :after 'clj-zig/refresh!)
                           '(def before (lib/answer))
                           (list 'spit "src/lib.zig" (zig 2))
                           '(repl/refresh :after 'clj-zig/refresh!)
                           '[before (lib/answer)]))
          "[1 2]"))))

(deftest a-git-dependency-is-prepared-and-runs
  (is (= "3" (consume "from git"
                      {:deps {'org.example/clj-zig
                              {:git/url (str "file://" *checkout*)
                               :git/sha (output *checkout* ["git" "rev-parse" "HEAD"])}}}))))
