(ns clj-zig.projects
  "A folder of sources, worked on from a REPL or baked."
  (:require
   [clj-zig.bake :as bake]
   [clj-zig.consumer :as consumer]
   [clj-zig.support :as support]
   [clojure.java.io :as io])
  (:import
   (java.io StringWriter)))

(defn session
  "A function that evaluates forms in one namespace, as if from a file in `dir`."
  [dir]
  (let [ns (support/fresh-ns)
        file (doto (io/file dir "session.clj") (spit ""))]
    (fn [& forms]
      (binding [*ns* ns *file* (str file)]
        (last (mapv eval forms))))))

(defmacro said
  "What the body writes to `*err*`."
  [& body]
  `(binding [*err* (StringWriter.)]
     ~@body
     (str *err*)))

(defn bake!
  "Writes a namespace of `forms` to the project's `src`, loads it and bakes it into `out`."
  [project ns-name request & forms]
  (let [path (str "src/" ns-name ".clj")]
    (support/write! project {path (support/forms-text (cons (list 'ns ns-name '(:require [clj-zig.core :refer :all])) forms))})
    (remove-ns ns-name)
    (binding [*err* (StringWriter.)]
      (load-file (str (io/file project path)))
      {:libraries (bake/bake! (merge {:ns ns-name :out (io/file project "out") :targets :host :variants false} request))
       :said (str *err*)})))

(defn jar
  "The project's `src` and `out`, and so none of what it vendors."
  [project]
  (consumer/jar (merge (consumer/contents (io/file project "src")) (consumer/contents (io/file project "out")))))

(defn in-place
  "Evaluates a form in a JVM that has the whole project, but no Zig."
  [project form]
  (:value (consumer/run {:paths [(io/file project "src") (io/file project "out")]} form)))

(defn package
  "The files of a Zig package in `folder`. `script` is the body of its `build`, which has `target` and `optimize`."
  [folder {:keys [script dependencies files]}]
  (let [name (re-find #"\w+$" folder)
        checksum (.getValue (doto (java.util.zip.CRC32.) (.update (String/.getBytes name))))]
    (update-keys
      (assoc files
             "build.zig" (str "const std = @import(\"std\");\npub fn build(b: *std.Build) void {\n"
                              "const target = b.standardTargetOptions(.{});\nconst optimize = b.standardOptimizeOption(.{});\n"
                              script "\n}\n")
             "build.zig.zon" (format ".{ .name = .%s, .version = \"1.0.0\", .fingerprint = 0x%08x00000001, .paths = .{\"\"}, .dependencies = .{ %s } }"
                                     name checksum (str dependencies)))
      #(str folder "/" %))))
