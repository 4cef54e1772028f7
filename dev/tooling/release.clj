(ns tooling.release
  "The name, version and destination of a release, and what its pom says."
  (:require
   [clojure.java.shell :as shell]
   [clojure.string :as str]))

(def ^:private defaults
  {:group "clj-zig"
   :version "0.1.0-SNAPSHOT"
   :repository "https://repo.clojars.org"
   ;; The project has no public home to name, and a guess could point at somebody else's.
   :scm-url nil
   :local-repo nil})

(defn- from-environment [setting]
  (not-empty (System/getenv (str "CLJ_ZIG_RELEASE_"
                                 (str/replace (str/upper-case (name setting)) "-" "_")))))

(defn- tagged-version
  "The version that a tag such as v1.2.3 gives this commit, unless its files have been changed."
  []
  (try
    (let [{:keys [out]} (shell/sh "git" "describe" "--tags" "--exact-match" "--match" "v[0-9]*" "--dirty= changed")]
      (second (re-matches #"v(\S+)" (str/trim out))))
    (catch java.io.IOException _no-git nil)))

(defn settings
  "Settles `:group`, `:version`, `:repository`, `:scm-url` and `:local-repo`: each from `options`,
  or else from a variable such as CLJ_ZIG_RELEASE_SCM_URL. Failing those, the version is the
  commit's tag. Adds `:lib` and `:jar-file`."
  [options]
  (when-let [unknown (seq (remove (set (keys defaults)) (keys options)))]
    (throw (ex-info (str "Unknown setting " (first unknown) ". The settings are "
                         (str/join ", " (keys defaults)) ".")
                    {:unknown unknown})))
  (let [{:keys [group version] :as settled}
        (into {} (for [[setting default] defaults]
                   [setting (or (some-> (get options setting) str)
                                (from-environment setting)
                                (when (= :version setting) (tagged-version))
                                default)]))]
    (assoc settled
           :lib (symbol group "clj-zig")
           :jar-file (str "target/clj-zig-" version ".jar"))))

(defn check-publishable
  "Throws unless the pom will tell its readers where the source is."
  [{:keys [scm-url]}]
  (when-not scm-url
    (throw (ex-info "Set :scm-url, or CLJ_ZIG_RELEASE_SCM_URL, to the source repository's URL."
                    {}))))

(defn scm [{:keys [scm-url version]}]
  (cond-> {:tag (if (str/ends-with? version "-SNAPSHOT") "HEAD" (str "v" version))}
    scm-url (assoc :url scm-url :connection (str "scm:git:" scm-url))))

(defn pom-data [{:keys [scm-url]}]
  (cond-> [[:description "Write a Zig body inside a Clojure function, and call it over FFM."]
           [:licenses
            [:license
             [:name "MIT License"]
             [:url "https://opensource.org/license/mit"]]]]
    scm-url (conj [:url scm-url])))
