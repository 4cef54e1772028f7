(ns lanes.packaging-test
  "The library as others get it: deployed, installed, or from git, into a project of their own."
  (:require
   [clojure.java.io :as io]
   [clojure.string :as str]
   [clojure.test :refer [deftest is testing use-fixtures]]
   [lanes.checkout :refer [*checkout* *scratch* output run with-checkout write!]]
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

(defn- tools-deps []
  (->> (str/split (output *checkout* ["bash" "-c" "source bin/setup.sh; classpath build"]) #":")
       (filter #(str/ends-with? % ".jar"))
       files/join-paths))

(defn- downloaded-repository
  "The local Maven repository that this JVM's Clojure came from, as a URL."
  []
  (->> (files/own-classpath)
       (some #(second (re-find #"(.*)/org/clojure/clojure/" %)))
       (str "file://")))

(def ^:private print-classpath
  "What `clojure -X:deps prep` and `clojure -Spath` do."
  '(do (require '[clojure.tools.deps :as deps])
       (let [edn (deps/merge-edns [(deps/root-deps) (read-string (slurp "deps.edn"))])]
         (deps/prep-libs! (deps/resolve-deps edn nil) {:action :prep} edn))
       (println (deps/join-classpath (:classpath-roots (deps/create-basis {:user nil}))))
       (System/exit 0)))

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
    (write! project "classpath.clj" (pr-str print-classpath))
    (let [classpath (-> (output project
                                ["java" "-cp" (tools-deps) "clojure.main" "classpath.clj"]
                                {"GITLIBS" (str (io/file project "gitlibs"))
                                 "CLOJURE_CLI_ALLOW_HTTP_REPO" "true"})
                        str/split-lines
                        last)]
      (output project ["java" "--enable-native-access=ALL-UNNAMED" "-cp" classpath
                       "clojure.main" "program.clj"]))))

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
                          {:deps {'org.example/clj-zig {:mvn/version "1.2.3"}}
                           :mvn/local-repo (str (io/file *scratch* "consumer repository"))
                           :mvn/repos {"central" {:url (downloaded-repository)}
                                       "clojars" {:url url}}})))
      (finally
        (.stop server 0)))))

(deftest install-fills-a-local-repository
  (let [local (io/file *scratch* "local repository")]
    (output *checkout* (concat ["bin/build" "install" ":local-repo" local] release))
    (is (every? #(.exists (io/file local (str artifact %))) [".jar" ".pom"]))))

(deftest a-git-dependency-is-prepared-and-runs
  (is (= "3" (consume "from git"
                      {:deps {'org.example/clj-zig
                              {:git/url (str "file://" *checkout*)
                               :git/sha (output *checkout* ["git" "rev-parse" "HEAD"])}}}))))
