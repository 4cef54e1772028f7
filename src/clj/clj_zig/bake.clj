(load "/clj_zig/impl/jdk")

(ns clj-zig.bake
  "Builds a namespace's functions ahead of time, for a jar that needs no Zig."
  (:import
   (cljzig.building.compiler Target)
   (cljzig.defining.forms BakeCommand)
   (cljzig.defining.importz Importer)))

(def default-targets
  "What `:targets :all` stands for.

      (first default-targets) ;=> {:id \"linux-x86_64\", :triple \"x86_64-linux-gnu\"}"
  (mapv (fn [^Target target] {:id (.id target) :triple (.triple target)})
        Target/DEFAULTS))

(defn bake!
  "Builds each `defnz` and `importz` of a namespace, or of several, into a resource folder.

      (bake! {:ns 'my.lib :out \"resources\" :targets :all})

  `:out` defaults to `\"resources\"`. `:targets` is `:all` (the default), `:host`,
  or a vector of ids, such as `\"macos-aarch64\"`, and of `{:id .. :triple ..}`.
  `:glibc` is the oldest that Linux libraries run on, by default `\"2.17\"`.

  Code that gains from a newer x86-64 processor is baked for that too, unless
  `:variants` is false. `:x86-64-v3 true` always adds that variant on Linux.

  What is up to date is not built again, and what is stale is removed. Returns
  a `{:var :target :resource :library}` for each function and target."
  [request]
  (BakeCommand/bake request Importer/toBake))
