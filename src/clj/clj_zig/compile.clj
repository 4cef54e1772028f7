(load "/clj_zig/impl/jdk")

(ns clj-zig.compile
  "Builds Zig that exports its own C functions, for use with `clj-zig.foreign`."
  (:import
   (cljzig.base.host Host)
   (cljzig.defining.forms StandaloneZig)))

(defn compile!
  "Writes `:source` to `:source-path` and builds it as `:library-path`, with no
  cache. Returns `{:library .. :source-path ..}`, both absolute.

      (compile! {:source \"export fn one() i32 { return 1; }\"
                 :source-path \"target/one.zig\"
                 :library-path \"target/libone.so\"})

  It also takes `:options`, `:target` (a triple), `:aux-files` (`{:path :text}`
  maps), `:module-roots` (paths by name) and `:ctx` (added to a failure's data)."
  [request]
  (StandaloneZig/compile request))

(defn dynamic-library-extension
  "The extension of a shared library on this machine.

      (dynamic-library-extension) ;=> \"so\""
  []
  (Host/libraryExtension))
