(ns tooling.zig
  "Asks the library for its Zig, from a JVM that may have started before the library was compiled."
  (:require
   [clojure.java.io :as io])
  (:import
   (clojure.lang RT Reflector)
   (java.net URLClassLoader)))

(defn executable
  "The path of the compiler, which is installed first if need be."
  []
  (let [classes (.toURL (.toURI (io/file "target/classes")))]
    (with-open [loader (URLClassLoader. (into-array [classes]) (RT/baseLoader))]
      (-> (.loadClass loader "cljzig.building.toolchain.Toolchain")
          (Reflector/invokeStaticMethod "get" (object-array 0))
          (Reflector/invokeInstanceMethod "executable" (object-array 0))
          str))))

(defn -main []
  (println (executable)))
