(ns build
  "Tasks for `bin/build TASK`, or `clojure -T:build TASK`.

  `jar`, `install` and `deploy` take the settings that `tooling.release/settings` lists."
  (:require
   [clojure.tools.build.api :as b]
   [tooling.deploy :as deploy]
   [tooling.javac :as javac]
   [tooling.release :as release]))

(def ^:private jar-contents "target/jar")

(defn- basis [& aliases]
  (b/create-basis {:user nil :aliases aliases}))

(defn clean
  "Deletes everything that was built."
  [_]
  (b/delete {:path "target"}))

(defn compile-java
  "Compiles the Java sources into target/classes."
  [_]
  (javac/compile! :library (:classpath-roots (basis))))

(defn compile-bench
  "Compiles bench/java, and the harness that JMH generates, into target/bench-classes."
  [_]
  (javac/compile! :bench (:classpath-roots (basis :bench))))

(defn jar
  "Writes target/clj-zig-VERSION.jar."
  [options]
  (let [{:keys [lib version jar-file] :as settings} (release/settings options)]
    (compile-java nil)
    (b/delete {:path jar-contents})
    (b/copy-dir {:src-dirs (:paths (basis)) :target-dir jar-contents})
    (b/copy-file {:src "LICENSE" :target (str jar-contents "/META-INF/clj-zig/LICENSE")})
    (b/write-pom {:basis (dissoc (basis) :mvn/repos)
                  :class-dir jar-contents
                  :lib lib
                  :version version
                  :src-pom :none
                  :scm (release/scm settings)
                  :pom-data (release/pom-data settings)})
    (b/jar {:class-dir jar-contents :jar-file jar-file})
    (println "Wrote" jar-file)))

(defn install
  "Builds the jar, and installs it in the local Maven repository, or in `:local-repo`."
  [options]
  (let [{:keys [lib version jar-file local-repo]} (release/settings options)]
    (jar options)
    (b/install {:basis (assoc (basis) :mvn/local-repo local-repo)
                :class-dir jar-contents
                :lib lib
                :version version
                :jar-file jar-file})
    (println "Installed" lib version)))

(defn deploy
  "Builds the jar, and uploads it as CLOJARS_USERNAME with the token in CLOJARS_PASSWORD."
  [options]
  (let [{:keys [lib version repository] :as settings} (release/settings options)
        credentials (deploy/credentials)]
    (release/check-publishable settings)
    (jar options)
    (deploy/upload! (assoc settings :pom-file (b/pom-path {:class-dir jar-contents :lib lib}))
                    credentials)
    (println "Deployed" lib version "to" repository)))
