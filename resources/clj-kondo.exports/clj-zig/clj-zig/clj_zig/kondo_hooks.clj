(ns clj-zig.kondo-hooks
  "Shows clj-kondo the plain Clojure that each macro amounts to. The expansions are never run.")

(defn- using
  "An expression that uses `forms`, and about whose value the linter can infer nothing."
  [forms]
  (list 'clojure.core/eval (vec forms)))

(defn- naming
  "An expression that uses the types that `forms` name, and lets them be unresolved."
  [forms]
  (cons 'clj-zig.core/declarez (filter symbol? (tree-seq coll? #(if (map? %) (vals %) %) forms))))

(defn- take-if
  "Splits off the first form, in a sequence, if it satisfies `pred`."
  [pred forms]
  (split-at (if (pred (first forms)) 1 0) forms))

(defn- supplied?
  "Whether the call supplies a parameter of this type, and not the caller."
  [type]
  (or (#{:arena :allocator :io} type) (and (vector? type) (= :out (first type)))))

(defn- parameters
  "The Clojure parameters of a signature."
  [signature]
  (let [[fixed variadic] (split-with #(not= '& %) (take-while #(not= :ret %) signature))]
    (-> (vec (for [[parameter type] (partition 2 fixed)
                   :when (not (supplied? type))]
               parameter))
        (into (take 2 variadic)))))

(defn- locals [parameter]
  (cond
    (map? parameter) (mapcat (fn [[k v]]
                               (cond
                                 (= :or k) nil
                                 (= :as k) [v]
                                 (keyword? k) (map (comp symbol name) v)
                                 :else (locals k)))
                             parameter)
    (= '& parameter) nil
    :else [parameter]))

(defn- types
  "Those of a signature, or of a type's fields."
  [pairs]
  (take-nth 2 (rest (remove #{'&} pairs))))

(defn- arity [[signature & body]]
  (let [params (parameters signature)]
    (list params (naming (types signature)) (using (concat (mapcat locals params) body)))))

(defn- declaration
  "Zig text may be all that uses it, which the linter cannot see."
  [var-name & forms]
  `(do (def ~var-name ~@forms) ~(using [(with-meta var-name nil)])))

(defn- fields [forms]
  (first (filter vector? forms)))

(defmacro defnz [fn-name & forms]
  (let [[doc forms] (take-if string? forms)
        [attributes forms] (take-if map? forms)
        arities (cond
                  (empty? forms) [(list '[& arguments] (using '[arguments]))]
                  (vector? (first forms)) [(arity forms)]
                  :else (map arity forms))]
    `(defn ~fn-name ~@doc ~@attributes ~@arities)))

(defmacro deftypez [type-name & forms]
  (apply declaration type-name (concat (first (take-if string? forms)) [(naming (types (fields forms)))])))

(defmacro defrecordz [type-name & forms]
  `(do ~(naming (types (fields forms)))
       (defrecord ~type-name ~(vec (take-nth 2 (fields forms))))))

(defmacro defz [var-name source]
  (declaration var-name source))

(defmacro declarez [& type-names]
  (using type-names))

;; Only the compiler knows the names. `clj-zig.doc/emit-kondo-config!` writes them down.
(defmacro importz [source]
  (let [signatures (when (map? (:signatures source)) (vals (:signatures source)))]
    `(do ~(naming (mapcat #(cond (vector? %) (types %) (map? %) (vals %)) signatures))
         ~(using [(cond-> source
                    signatures (assoc :signatures (filterv #(not (or (vector? %) (map? %))) signatures)))]))))

(defn- typed
  "An expression that uses a type, whose array lengths are code, and `forms`."
  [type forms]
  (let [lengths (keep #(when (and (vector? %) (= :array (first %))) (second %))
                      (tree-seq vector? seq type))]
    `(do ~(naming [type]) ~(using (concat lengths forms)))))

(defmacro newz [type & init]
  (typed type init))

(defmacro cast-handle [handle type]
  (typed type [handle]))

(defmacro zig-deps [options]
  (using [options]))

(defmacro deftestz [test-name & forms]
  `(defn ~test-name [] ~(using [(last forms)])))
