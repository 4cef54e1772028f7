(ns bench.floor
  "Builds the library that the floor and JNA call, in the same mode and for the same CPU as ours."
  (:require
   [clj-zig.compile :as compile]))

(defn build! []
  (:library (compile/compile! {:source (slurp "bench/clj/bench/floor.zig")
                               :source-path "target/bench/floor.zig"
                               :library-path (str "target/bench/libfloor." (compile/dynamic-library-extension))
                               :module-roots {"shapes" "bench/clj/bench/shapes.zig"}})))
