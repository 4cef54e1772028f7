(ns clj-zig.kondo-hooks
  "Shows clj-kondo the plain Clojure that each macro amounts to. The expansions are never run.")

(defn- using
  "An expression that uses `forms`, and about whose value the linter can infer nothing."
  [forms]
  (list 'clojure.core/eval (vec forms)))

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
    (map? parameter) (keys parameter)
    (= '& parameter) nil
    :else [parameter]))

(defn- arity [[signature & body]]
  (let [params (parameters signature)
        ;; A type alias from another namespace is a use of that namespace.
        aliases (filter qualified-symbol? signature)]
    (list params (using (concat (mapcat locals params) aliases body)))))

(defmacro defnz [fn-name & forms]
  (let [[doc forms] (take-if string? forms)
        [attributes forms] (take-if map? forms)
        arities (cond
                  (empty? forms) [(list '[& arguments] (using '[arguments]))]
                  (vector? (first forms)) [(arity forms)]
                  :else (map arity forms))]
    `(defn ~fn-name ~@doc ~@attributes ~@arities)))

(defmacro deftypez [type-name & forms]
  `(def ~type-name ~@(first (take-if string? forms)) ~(using [])))

(defmacro defrecordz [type-name & forms]
  `(defrecord ~type-name ~(vec (take-nth 2 (first (filter vector? forms))))))

(defmacro declarez [& _type-names]
  (using []))

;; Only the compiler knows the names. `clj-zig.doc/emit-kondo-config!` writes them down.
(defmacro importz [source]
  (using [(if (and (map? source) (map? (:signatures source)))
            (update source :signatures #(vec (remove vector? (vals %))))
            source)]))

(defmacro zig-deps [options]
  (using [options]))

(defmacro deftestz [test-name & forms]
  `(defn ~test-name [] ~(using [(last forms)])))
