(ns clj-zig.c-calls
  "Random C functions and callbacks, which know the values that they are to be given.

  A type is `{:c spelling}` with `:range` or `:kind` for a scalar, `:of` and `:length` for an array,
  or `:fields` for a struct or union. The expected values are literals on both sides."
  (:require
   [clj-zig.support :refer [forms-text]]
   [clojure.string :as str])
  (:import
   (java.util Random)))

(def ^:private ^:dynamic ^Random *random* nil)

(defn- below [n] (.nextInt *random* (int n)))
(defn- chance [percent] (< (below 100) percent))
(defn- one-of [items] (nth items (below (count items))))
(defn- several [least most make] (vec (repeatedly (+ least (below (- (inc most) least))) make)))

(defn- integer [c signed? bits]
  (let [half (bit-shift-left 1 (- (min bits 62) 1))]
    {:c c :range (if signed? [(- half) half] [0 (* 2 half)])}))

(def ^:private floating [{:c "float" :kind :float} {:c "double" :kind :float}])

(def ^:private scalars
  "A `char` and a `long` keep to what they hold on every target."
  (into [(integer "char" false 7) (integer "signed char" true 8) (integer "unsigned char" false 8)
         (integer "short" true 16) (integer "unsigned short" false 16) (integer "int" true 32)
         (integer "unsigned" false 32) (integer "long" true 32) (integer "long long" true 64)
         {:c "_Bool" :kind :bool}]
        (apply concat (repeat 3 floating))))

(defn- field [earlier choices]
  (cond
    (chance 8) (let [bits (inc (below 20)) signed? (chance 50)]
                 (assoc (integer (if signed? "int" "unsigned") signed? bits) :bits bits))
    (chance 25) {:of (if (and (seq earlier) (chance 15)) (one-of earlier) (one-of choices)) :length (inc (below 3))}
    (and (seq earlier) (chance 15)) (one-of earlier)
    :else (one-of choices)))

(defn- leaf-count [{:keys [fields of length]}]
  (cond fields (transduce (map leaf-count) + fields) of (* length (leaf-count of)) :else 1))

(defn- record
  "Most are small, and many of floats alone, since those go in registers."
  [earlier index]
  (let [choices (if (chance 35) (one-of [floating (subvec floating 0 1)]) scalars)
        small (filterv #(< (leaf-count %) 6) earlier)]
    {:c (str "t" index) :union? (chance 20) :packed? (chance 12) :fields (several 1 4 #(field small choices))}))

(defn- handle? [{:keys [union? fields of]}]
  (or union? (some handle? fields) (some-> of handle?)))

(defn- value [{:keys [range kind of length fields union?]}]
  (cond
    range (.nextLong *random* (long (first range)) (long (second range)))
    (= kind :float) (/ (- (below 4000) 2000) 8.0)
    (= kind :bool) (chance 50)
    of (vec (repeatedly length #(value of)))
    :else (let [all (map-indexed vector fields)]
            (into {} (for [[i type] (if union? [(one-of all)] all)] [(keyword (str "f" i)) (value type)])))))

(defn cases
  "The types, and `n` functions with their arguments and results."
  [seed n]
  (binding [*random* (Random. (long seed))]
    (let [types (reduce #(conj %1 (record %1 %2)) [] (range (max 12 (quot n 2))))
          typed (fn [type] {:type type :value (value type)})
          any #(typed (one-of (if (chance 45) types scalars)))]
      {:types types
       :calls (vec (for [index (range n)]
                     {:index index
                      ;; A run of one kind uses up its registers.
                      :arguments (into (let [filler (one-of [(floating 1) (scalars 5)])] (several 0 8 #(typed filler)))
                                       (several 1 5 any))
                      :result (if (chance 75) (typed (one-of types)) (any))}))})))

(defn- leaves
  "The path and the value of each number."
  [x]
  (if (coll? x)
    (for [[k part] (if (map? x) x (map-indexed vector x)) [path leaf] (leaves part)] [(cons k path) leaf])
    [[() x]]))

(defn- literal [x]
  (cond
    (map? x) (str "{" (str/join ", " (for [[k part] x] (str "." (name k) " = " (literal part)))) "}")
    (vector? x) (str "{" (str/join ", " (map literal x)) "}")
    (boolean? x) (if x "1" "0")
    :else (str x (when (integer? x) "LL"))))

(defn- expression [{:keys [type value]}]
  (str "(" (:c type) ")" (literal value)))

(defn- comparisons [variable {:keys [value]}]
  (str/join (for [[path leaf] (leaves value)]
              (str "wrong += " variable (str/join (map #(if (keyword? %) (str "." (name %)) (str "[" % "]")) path))
                   " != " (literal leaf) "; "))))

(defn- typedef [{:keys [c union? packed? fields]}]
  (str "typedef " (if union? "union " "struct ") (when packed? "__attribute__((packed)) ") "{ "
       (str/join (for [[i {:keys [of length bits] :as type}] (map-indexed vector fields)]
                   (str (:c (or of type)) " f" i (when of (str "[" length "]")) (when bits (str " : " bits)) "; ")))
       "} " c ";"))

(defn- functions
  "The head and the body of `take_N`, which Clojure calls, and of `give_N`, which calls Clojure."
  [{:keys [index arguments result]}]
  (let [parameters (str/join ", " (map-indexed #(str (:c (:type %2)) " a" %1) arguments))
        returned (:c (:type result))]
    [[(str returned " take_" index "(" parameters ")")
      (str (str/join (map-indexed #(comparisons (str "a" %1) %2) arguments)) "return " (expression result) ";")]
     [(str "void give_" index "(" returned " (*f)(" parameters "))")
      (str returned " r = f(" (str/join ", " (map expression arguments)) "); " (comparisons "r" result))]]))

(defn files
  "A namespace `calls.lib` that imports those functions, and their C."
  [{:keys [types calls]}]
  (let [all (cons ["int mistakes(void)" "int n = wrong; wrong = 0; return n;"] (mapcat functions calls))]
    {"calls/calls.h" (str/join "\n" (concat (map typedef types) (map #(str (first %) ";") all)))
     "calls/calls.c" (str/join "\n" (list* "#include \"calls.h\"" "static int wrong;" (for [[head body] all] (str head " { " body " }"))))
     "calls/lib.clj" (forms-text
                       ['(ns calls.lib (:require [clj-zig.core :refer [importz newz]]))
                        '(def result (importz {:c/header "calls.h" :c/sources "calls.c"}))
                        (list 'def 'constructors
                              (into {} (for [{:keys [c]} (filter handle? types)]
                                         [c (list 'fn '[init] (list 'newz (symbol c) 'init))])))])}))

(defn- holds? [actual {:keys [value]}]
  (every? (fn [[path leaf]] (= leaf (get-in actual path))) (leaves value)))

(defn- mistakes-of
  "Which of the four ways across went wrong."
  [ns {:keys [index arguments result]}]
  (let [own #(deref (ns-resolve ns (symbol %)))
        opened (atom [])
        closing (fn [x] (when (instance? java.lang.AutoCloseable x) (swap! opened conj x)) x)
        native (fn [{:keys [type value]}] (closing ((get (own "constructors") (:c type) identity) value)))
        received (atom nil)]
    (try
      (let [returned (closing (apply (own (str "take-" index)) (map native arguments)))
            wrong-arguments ((own "mistakes"))]
        ((own (str "give-" index)) (fn [& given] (reset! received (every? true? (map holds? given arguments))) (native result)))
        (cond-> []
          (pos? wrong-arguments) (conj :arguments)
          (not (holds? returned result)) (conj :result)
          (not @received) (conj :callback-arguments)
          (pos? ((own "mistakes"))) (conj :callback-result)))
      (finally (run! #(.close ^java.lang.AutoCloseable %) @opened)))))

(defn check
  "Makes every call through the loaded namespace. Gives their count, and what was skipped or wrong."
  [{:keys [calls]}]
  (let [ns (the-ns 'calls.lib)
        skipped (into {} (:skipped @(ns-resolve ns 'result)))]
    {:calls (count calls)
     :skipped skipped
     :wrong (into {} (for [call (when (empty? skipped) calls)
                           :let [mistakes (mistakes-of ns call)]
                           :when (seq mistakes)]
                       [(ffirst (functions call)) mistakes]))}))
