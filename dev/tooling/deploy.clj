(ns tooling.deploy
  "Uploads a release with Maven's own resolver, which also writes the checksums and the metadata."
  (:require
   [clojure.java.io :as io])
  (:import
   (eu.maveniverse.maven.mima.context ContextOverrides Runtimes)
   (org.eclipse.aether.artifact DefaultArtifact)
   (org.eclipse.aether.deployment DeployRequest DeploymentException)
   (org.eclipse.aether.repository RemoteRepository$Builder)
   (org.eclipse.aether.util.repository AuthenticationBuilder)))

(defn credentials
  "Reads the Clojars credentials from the environment, or throws."
  []
  (update-vals {:username "CLOJARS_USERNAME" :password "CLOJARS_PASSWORD"}
               #(or (not-empty (System/getenv %))
                    (throw (ex-info (str "Set " % " to deploy.") {:variable %})))))

(defn- remote
  "The repository at `url`, behind any proxy in the user's Maven settings."
  [system session url {:keys [^String username ^String password]}]
  (-> (.newDeploymentRepository system session
                                (.build (RemoteRepository$Builder. "release" "default" url)))
      (RemoteRepository$Builder.)
      (.setAuthentication (-> (AuthenticationBuilder.)
                              (.addUsername username)
                              (.addPassword password)
                              .build))
      .build))

(defn- artifact [{:keys [lib version]} extension file]
  (.setFile (DefaultArtifact. (namespace lib) (name lib) extension version) (io/file file)))

(defn upload!
  "Uploads `:jar-file` and `:pom-file` to `:repository`, as `:lib` at `:version`."
  [{:keys [jar-file pom-file repository] :as release} credentials]
  (with-open [maven (.create (.getRuntime Runtimes/INSTANCE)
                             (.build (.withUserSettings (ContextOverrides/create) true)))]
    (let [system (.repositorySystem maven)
          session (.repositorySystemSession maven)
          request (doto (DeployRequest.)
                    (.addArtifact (artifact release "jar" jar-file))
                    (.addArtifact (artifact release "pom" pom-file))
                    (.setRepository (remote system session repository credentials)))]
      (try
        (.deploy system session request)
        (catch DeploymentException failure
          (throw (ex-info (ex-message failure) {:repository repository} failure)))))))
