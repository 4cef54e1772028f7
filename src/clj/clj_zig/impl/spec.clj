(ns clj-zig.impl.spec
  "Registers the specs of a function that has `:clj-zig/spec true`. Internal."
  {:no-doc true}
  (:require
   [clojure.spec.alpha :as s])
  (:import
   (cljzig.model.type Scalar)))

(defn- fits-long? [scalar]
  (<= (.bitLength (.max (Scalar/named (name scalar)))) 63))

(defn- predicate
  "The spec form for a normalised type, as an argument or as a result."
  [{:keys [kind of layout] :as type} argument?]
  (case kind
    :scalar (case (:name type)
              (:f16 :f32 :f64) `double?
              :bool `boolean?
              :void `nil?
              (if (fits-long? (:name type)) `int? `integer?))
    (:string :c-string) (if argument? `(s/or :string string? :bytes bytes?) `string?)
    :bytes `bytes?
    :named (cond
             (:enum layout) (set (map (comp keyword :name) (:values layout)))
             (:union layout) `vector?
             :else `map?)
    (:optional :nilable) `(s/nilable ~(predicate of argument?))
    (:owned :borrowed :error-union) (predicate of argument?)
    (:slice :array :vector :stream) (if argument? `some? `(s/coll-of ~(predicate of false)))
    :tuple (if argument? `sequential? `(s/tuple ~@(map #(predicate % false) (:elements type))))
    (:fn :c-fn) `ifn?
    :reader `(s/or :stream (partial instance? java.io.InputStream) :bytes bytes?)
    :writer `(partial instance? java.io.OutputStream)
    `some?))

(defn- arguments
  "The `s/cat` form for one arity."
  [arglist {:keys [spec comptime-params]}]
  (let [[fixed [_ rest-binding]] (split-with (complement #{'&}) arglist)
        ;; By position, since several parameters may be named `_`.
        types (->> (:params spec)
                   (filter (comp (set arglist) :binding))
                   (map :type)
                   (remove (comp #{:arena :allocator :io :out} :kind)))]
    `(s/cat
       ~@(mapcat (fn [position binding]
                   [(keyword (if (or (map? binding) (= '_ binding)) (str "arg" position) binding))
                    (if (map? binding)
                      `map?
                      (predicate (nth types (count (remove map? (take position fixed)))) true))])
                 (range)
                 fixed)
       ~@(when rest-binding
           [(keyword rest-binding) `(s/* ~(predicate (:of (last types)) true))])
       ~@(mapcat (fn [{:keys [binding type]}]
                   [(keyword binding) (predicate {:kind :scalar :name type} true)])
                 comptime-params))))

(defn- result
  "The spec form for what one arity gives, with its out-parameters."
  [{:keys [params ret]}]
  (let [payload (if (= :error-union (:kind ret)) (:of ret) ret)
        ;; One that the body leaves alone may be nil.
        outs (for [{:keys [type]} params :when (= :out (:kind type))]
               (assoc type :kind :nilable))]
    (predicate (if (seq outs)
                 {:kind :tuple :elements (cond->> outs (not= :void (:name payload)) (cons payload))}
                 ret)
               false)))

(defn- one-of
  "The only form, or `operator` over all of them."
  [operator forms]
  (if (next forms)
    (cons operator (interleave (map #(keyword (str "arity-" %)) (range)) forms))
    (first forms)))

(defn register!
  "Registers `:ns/f-args`, `:ns/f-ret` and the `s/fdef` of the Var `v`. Each of
  `arities` is its arglist and its info."
  [v arities]
  (let [args-key (keyword (str (symbol v) "-args"))
        ret-key (keyword (str (symbol v) "-ret"))
        results (for [[_ info] arities] (result (:spec info)))]
    (eval `(do
             (s/def ~args-key ~(one-of `s/alt (map (partial apply arguments) arities)))
             (s/def ~ret-key ~(one-of `s/or (distinct results)))
             (s/fdef ~(symbol v) :args ~args-key :ret ~ret-key)))))
