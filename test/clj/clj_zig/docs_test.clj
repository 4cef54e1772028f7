(ns clj-zig.docs-test
  "Runs the manual. Each page's `clojure` blocks are evaluated in order, in a namespace of its own,
  and a line `;; => value` must be what the form before it prints."
  (:require
   [clojure.edn :as edn]
   [clojure.java.io :as io]
   [clojure.string :as str]
   [clojure.test :refer [deftest is testing]])
  (:import
   (java.io File)))

(def ^:private pages
  (into [(io/file "README.md") (io/file "CHANGELOG.md")]
        (sort (filter #(str/ends-with? (str %) ".md") (file-seq (io/file "doc"))))))

(defn- examples
  "Pairs of source text, and what its last form should print, or nil."
  [page]
  (for [[_ block] (re-seq #"(?s)```clojure\n(.*?)```" (slurp page))
        [_ source expected] (re-seq #"(?s)(.+?)(?:;; => ([^\n]*)\n|\z)" block)]
    [source expected]))

(defn- evaluate [page source]
  (try
    (load-string source)
    (catch Exception e
      (throw (ex-info (str "An example of " page " failed:\n" source) {} e)))))

(deftest the-examples-give-what-they-show
  (doseq [page pages]
    (binding [*ns* (create-ns (gensym "page")) *print-namespace-maps* false]
      (refer-clojure)
      (doseq [[source expected] (examples page)
              :let [value (evaluate page source)]
              :when expected]
        (testing (str page "\n" source)
          (is (= expected (pr-str value))))))))

(defn- anchors [page]
  (set (for [[_ heading] (re-seq #"(?m)^#+ (.*)" (slurp page))]
         (-> heading str/lower-case (str/replace #"[^\w -]" "") (str/replace " " "-")))))

(deftest every-link-leads-somewhere
  (doseq [^File page pages
          [link path anchor] (re-seq #"\]\((?!https?:)([^)#\s]*)(?:#([^)]+))?\)" (slurp page))
          :let [target (if (empty? path) page (io/file (.getParentFile page) path))]]
    (is (and (.exists target) (or (nil? anchor) (contains? (anchors target) anchor))) (str page " " link))))

(deftest cljdoc-lists-every-page
  (is (= (set (remove #(str/includes? % "adr") (map #(str/replace % File/separator "/") (map str pages))))
         (set (map (comp :file second) (:cljdoc.doc/tree (edn/read-string (slurp "doc/cljdoc.edn"))))))))

(deftest every-public-var-has-a-docstring-with-an-example
  (doseq [ns '[clj-zig clj-zig.bake clj-zig.compile clj-zig.core clj-zig.doc clj-zig.foreign clj-zig.inspect clj-zig.template clj-zig.zigtest]
          [name v] (ns-publics (doto ns require))]
    (is (re-find (re-pattern (str "(?s)\\n {4,}.*" (java.util.regex.Pattern/quote (str name)))) (str (:doc (meta v)))) (str v))))
