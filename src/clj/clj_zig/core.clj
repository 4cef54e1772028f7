(load "/clj_zig/impl/jdk")

;; Every start compiles this file, so it holds only macros, and they do not destructure: the specs
;; for that take longer to load than all the rest. Meanwhile, other threads warm up.
(cljzig.defining.forms.WarmUp/start)

(ns clj-zig.core
  "The macros that define Zig functions, types and declarations in a namespace."
  (:import
   (cljzig.base.data OpaquePrinter)
   (cljzig.define DeclarationForms Definition NativeValueForms)
   (cljzig.defining.forms DeclarationMacros DefnzForm LongLiterals Quoting)
   (cljzig.importz Importing)
   (cljzig.model.options Options)))

(OpaquePrinter/install)

(defmacro defnz
  "Defines a function whose body is Zig. A signature is `[binding type ... :ret type]`.

      (defnz add [a :i64 b :i64 :ret :i64] \"return a + b;\")
      (add 20 22) ;=> 42

  The body is a string of statements, `{:zig/file \"path.zig\"}`, or an expression
  that gives either. With no body, the function of that name in the namespace's
  own `.zig` file is called; with no signature, that is read from the file too.

  Evaluating the form builds and loads the function. If that fails, the last
  good definition stays in place."
  {:arglists '([name doc? attr-map? signature? body?]
               [name doc? attr-map? (signature body) +])}
  [& forms]
  `(.install (Definition/build ~(LongLiterals/split (DefnzForm/expand &form))) (def ~(first forms))))

(defmacro importz
  "Defines a Var for each public function, constant and type of a Zig file, a
  module or a C header. Returns `{:imported [name ...] :skipped {source-name reason}}`.

      (importz \"geo.zig\")
      (importz {:zig/module \"std\" :only [\"ascii\"]})
      (importz {:c/header \"zlib.h\" :c/link \"z\" :exclude [#\"gz.*\"]})

  `:only` and `:exclude` take source names and patterns. `:strip-prefix` shortens
  names. `:signatures` maps a source name to a signature as in `defnz`, or to a
  map of some of its types. `:instances` names instances of Zig's generics. Other
  options are as in `zig-deps`.

  Evaluating the form again picks up edits. If that fails, nothing changes."
  [source]
  `(Importing/run '~(DeclarationMacros/site &form) ~(Quoting/signatures source)))

(defmacro defz
  "Declares top-level Zig for the namespace's functions to use. `source` is a
  string or `{:zig/file \"path.zig\"}`, and the Var holds its text.

      (defz helpers \"fn square(x: i64) i64 { return x * x; }\")"
  [name source]
  `(let [text# (DeclarationForms/declareText '~(DeclarationMacros/siteOfText &form) '~name ~(LongLiterals/split source))]
     (def ~(vary-meta name assoc :clj-zig/decl true) text#)))

(defn- def-type [form kind]
  (let [data (DeclarationMacros/expandType form kind)]
    `(def ~(vary-meta (second form) merge {:clj-zig/type-layout true} (select-keys data [:doc]))
       (DeclarationForms/declareType '~data))))

(defmacro deftypez
  "Declares a struct, which is a map in Clojure. The Var holds its descriptor.

      (deftypez Point [x :f64 y :f64])

  The options are `:packed true` and `:clj-zig/iter {:next \"f\" :deinit \"g\"}`."
  {:arglists '([name doc? fields options?])}
  [& _]
  (def-type &form "struct"))

(defmacro defrecordz
  "Declares a struct that is returned as a record, and defines that record.

      (defrecordz Greeting [text :string length :u32])"
  {:arglists '([name doc? fields])}
  [& forms]
  (let [name (first forms)
        data (DeclarationMacros/expandType &form "record")
        doc (:doc data)]
    `(do
       (defrecord ~name ~(vec (take-nth 2 (:items data))))
       (DeclarationForms/declareType '~data)
       ~@(when doc
           [`(alter-meta! (var ~(symbol (str "map->" name))) assoc :doc ~doc)])
       ~(symbol (str (namespace-munge *ns*) "." name)))))

(defmacro defenumz
  "Declares an enum, whose members are keywords in Clojure. The Var holds its
  descriptor.

      (defenumz Status [ok 0 not-found 1] {:backing :u8})"
  {:arglists '([name doc? members options?])}
  [& _]
  (def-type &form "enum"))

(defmacro defunionz
  "Declares a tagged union, which is `[:member payload]` in Clojure, or
  `[:member]` for a `:void` one. The Var holds its descriptor.

      (defunionz Expr [num :i64 sum [:slice :const Expr] nothing :void])"
  {:arglists '([name doc? members])}
  [& _]
  (def-type &form "union"))

(defmacro declarez
  "Announces types that are declared further down, so that types can refer to
  each other through slices.

      (declarez Entry)
      (defunionz Value [number :f64 table [:slice :const Entry]])
      (deftypez Entry [key :string value Value])"
  [& names]
  (let [site (DeclarationMacros/site &form)]
    (DeclarationMacros/announce site names)
    `(DeclarationForms/announce '~site '~names)))

(defmacro newz
  "A value of an imported or declared type at a fixed address, as a handle. It is
  zeroed or defaulted, and then set from `init` as by `clj-zig/put!`. Close it.

      (with-open [p (newz Point {:x 1.5})]
        [(:x p) @p]) ;=> [1.5 {:x 1.5, :y 0.0}]

  `type` may also be a scalar, `[:array n T]`, or `[:handle T]` for a pointer."
  ([type] `(newz ~type nil))
  ([type init] `(NativeValueForms/allocate '~(ns-name *ns*) ~(Quoting/type type) ~init)))

(defmacro zig-deps
  "Sets the options of the functions that the namespace defines from here on,
  in place of any earlier ones.

      (zig-deps {:zig/optimize :ReleaseFast :c/link [\"m\"]})"
  [options]
  (Options/requireKnownKeys options)
  `(DeclarationForms/declareOptions '~(DeclarationMacros/site &form) ~options))
