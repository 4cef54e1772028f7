(ns clj-zig.doc
  "Markdown for the native functions of a namespace, and its imported names for clj-kondo."
  (:require
   [clj-zig.inspect :as inspect]
   [clojure.java.io :as io]
   [clojure.string :as str]))

(defn- type-text [{:keys [kind of] :as type}]
  (case kind
    :scalar (name (:name type))
    :named (str (:name type))
    (:string :c-string :allocator :caller-arena :io :reader :writer) (name kind)
    :slice (str "[:slice " (when (:const? type) ":const ") (type-text of) "]")
    (:stream :out) (str "[" kind " " (type-text of) "]")
    (pr-str type)))

(defn- parameter-table [params]
  (str/join "\n" (list* "| Param | Type |"
                        "|-------|------|"
                        (for [{:keys [binding type]} params]
                          (str "| `" binding "` | `" (type-text type) "` |")))))

(defn- comptime-params [v]
  (for [{:keys [binding type]} (:comptime-params (:clj-zig/info (meta v)))]
    {:binding binding :type {:kind :scalar :name type}}))

(defn emit-var
  "The section for a `defnz` Var, or nil for any other.

      (println (emit-var #'add))"
  [v]
  (when-let [{:keys [name params ret]} (some-> (inspect/spec v) (update :params concat (comptime-params v)))]
    (->> [(str "### " name)
          (str "```clojure\n" (apply list name (map :binding (remove (comp #{:arena :allocator :io :out} :kind :type) params))) "\n```")
          (:doc (meta v))
          (when (seq params) (parameter-table params))
          (str "**Returns:** `" (type-text ret) "`")]
         (remove nil?)
         (str/join "\n\n"))))

(defn emit-namespace
  "A page with the sections of a loaded namespace, in order of name.

      (println (emit-namespace 'my.lib))"
  [ns-sym]
  (->> (sort-by key (ns-interns ns-sym))
       (keep (comp emit-var val))
       (str/join "\n\n---\n\n")
       (str "# " ns-sym "\n\n")))

(defn emit-namespace-to-file!
  "Writes that page to `path`.

      (emit-namespace-to-file! 'my.lib \"native.md\")"
  [ns-sym path]
  (spit path (emit-namespace ns-sym)))

(defn emit-kondo-config!
  "Tells clj-kondo the names that a loaded namespace has imported with `importz`.
  Writes a file under `dir`, by default `.clj-kondo`, and returns it.

      (emit-kondo-config! 'my.lib)"
  ([ns-sym] (emit-kondo-config! ns-sym ".clj-kondo"))
  ([ns-sym dir]
   (let [names (vec (sort (for [[name v] (ns-interns ns-sym) :when (:clj-zig/imported (meta v))] name)))
         file (io/file dir "importz" (str ns-sym) "config.edn")]
     (io/make-parents file)
     (binding [*print-length* nil *print-level* nil *print-meta* false]
       (spit file (prn-str {:config-in-ns {ns-sym {:linters {:unresolved-symbol {:exclude names}}}}
                            :linters {:unresolved-var {:exclude (mapv #(symbol (str ns-sym) (str %)) names)}}})))
     file)))
