(ns lanes.libraries-test
  "What is slow the first time: C++, C for every target, and packages from a URL."
  (:require
   [clj-zig.bake :as bake]
   [clj-zig.consumer :as consumer]
   [clj-zig.projects :as projects :refer [package said session]]
   [clj-zig.support :as support :refer [failure message temp-dir write!]]
   [clojure.java.io :as io]
   [clojure.string :as str]
   [clojure.test :refer [deftest is testing]]
   [lanes.checkout :as checkout]
   [lanes.relay :as relay])
  (:import
   (com.sun.net.httpserver HttpExchange HttpHandler HttpServer)
   (java.net InetAddress InetSocketAddress)
   (java.nio.file Files)))

(deftest c++-exceptions-work-inside-c++
  (let [project (write! (temp-dir)
                        {"c/parse.cpp" "#include <string>\n#include <stdexcept>\nstatic std::string fallback(3, '7');
                                        extern \"C\" int twice(int);
                                        extern \"C\" int parse(const char *text) {
                                            try { return twice(std::stoi(text)); }
                                            catch (const std::invalid_argument &) { return std::stoi(fallback); }
                                        }"
                         "c/twice.c" "int twice(int n) { return 2 * n; }"})]
    (projects/bake! project 'parsing {}
                    '(zig-deps {:c/sources "../c" :c/flags ["-std=c++17" "-std=c11"]})
                    '(defnz parse [text :c-string :ret :c-int]
                       "return struct { extern fn parse([*:0]const u8) c_int; }.parse(text);"))
    (is (= [42 777] (map (resolve 'parsing/parse) ["21" "x"])))
    (is (= [42 777] (:value (consumer/run {:paths [(projects/jar project)]} '(mapv (requiring-resolve 'parsing/parse) ["21" "x"])))))))

(deftest a-sanitiser-traps-when-it-is-asked-for
  (let [dir (write! (temp-dir) {"s.c" "int shift(int n) { return n << 1; }"})
        run #(support/in-jvm {:dir dir :options ["-XX:-CreateCoredumpOnCrash"]}
                             (list 'zig-deps {:c/sources "s.c" :c/flags %})
                             '(defnz f [:ret :i32] "return struct { extern fn shift(c_int) c_int; }.shift(-1);")
                             '(f))]
    (is (= -2 (run [])))
    (is (str/includes? (:out (run ["-fsanitize=undefined"])) "SIGILL"))))

(deftest on-windows-too-the-state-of-c-outlives-an-edit
  (let [dir (write! (temp-dir) {"n.c" "int count; int bump(void) { return ++count; }"})]
    (is (= [1 2 20]
           (relay/in-windows-jvm {:dir dir}
                                 '(zig-deps {:c/sources "n.c" :c/flags "-fvisibility=hidden"})
                                 '(defnz f [:ret :c-int] "return struct { extern fn bump() c_int; }.bump();")
                                 '(def counted [(f) (f)])
                                 '(defnz f [:ret :c-int] "return 10 * struct { extern var count: c_int; }.count;")
                                 '(conj counted (f)))))))

(def ^:private shared-c
  "It builds its C as a shared library."
  (package "dep"
           {:script "const c = b.createModule(.{ .target = target, .optimize = optimize, .link_libc = true });
                     c.addCSourceFile(.{ .file = b.path(\"n.c\") });
                     const m = b.addModule(\"dep\", .{ .root_source_file = b.path(\"root.zig\"), .target = target });
                     m.linkLibrary(b.addLibrary(.{ .name = \"n\", .linkage = .dynamic, .root_module = c }));
                     _ = b.option(bool, \"fast\", \"\");"
            :files {"root.zig" "pub extern fn n() c_int;" "n.c" "int n(void) { return 40; }"}}))

(deftest c-and-packages-bake-for-every-target-and-alike-in-any-folder
  (let [bake! (fn [targets]
                (let [project (write! (temp-dir) (assoc shared-c
                                                        "c/two.h" "int two(int);"
                                                        "c/two.c" "#include <assert.h>\nint two(int n) { assert(n); return 2; }"))]
                  (assoc (projects/bake! project 'everywhere {:targets targets}
                                         '(zig-deps {:c/sources "../c" :c/include-path "../c" :zig/packages {"dep" {:path "../dep"}}})
                                         '(defnz answer [:ret :c-int] "const c = @import(\"two.h\"); return @import(\"dep\").n() + c.two(1);"))
                         :project project)))
        all (bake! :all)
        host (first (:libraries (bake! :host)))]
    (is (= (set (map :id bake/default-targets)) (set (map :target (:libraries all)))))
    (is (= 42 (:value (consumer/run {:paths [(projects/jar (:project all))]} '((requiring-resolve 'everywhere/answer))))))
    (is (= -1 (Files/mismatch (.toPath (io/file (:library host))) (.toPath (io/file (:project all) "out" (:resource host))))))))

(deftest a-large-package-with-a-lazy-dependency-a-file-option-and-a-system-library
  (let [large (package "large"
                       {:dependencies ".lazy = .{ .path = \"../lazy\", .lazy = true }"
                        :script "const m = b.addModule(\"large\", .{ .root_source_file = b.path(\"root.zig\"), .target = target, .optimize = optimize });
                                 const files = b.addWriteFiles();
                                 for (0..400) |i| m.addAnonymousImport(b.fmt(\"m{d}\", .{i}), .{ .root_source_file = files.add(b.fmt(\"m{d}.zig\", .{i}), b.fmt(\"pub const n = {d};\", .{i})) });
                                 if (b.lazyDependency(\"lazy\", .{})) |lazy| m.addImport(\"lazy\", lazy.module(\"lazy\"));
                                 m.addAnonymousImport(\"config\", .{ .root_source_file = b.option(std.Build.LazyPath, \"config\", \"\").? });
                                 m.addCSourceFile(.{ .file = b.path(\"z.c\") });
                                 m.linkSystemLibrary(\"z\", .{});"
                        :files {"z.c" "#include <zlib.h>\nstatic int n; int next(void) { return zlibVersion()[0] ? ++n : 0; }"
                                "root.zig" "pub extern fn next() c_int;
                                            pub const n = @import(\"m399\").n + @import(\"lazy\").n + @import(\"config\").n;"}})
        lazy (package "lazy" {:script "_ = b.addModule(\"lazy\", .{ .root_source_file = b.path(\"root.zig\"), .target = target, .optimize = optimize });"
                              :files {"root.zig" "pub const n = 10000;"}})
        project (write! (temp-dir) (merge large lazy {"config.zig" "pub const n = 2000;" "src/x" ""}))
        deps '(zig-deps {:zig/packages {"large" {:path "../large" :options {:config (java.io.File. "../config.zig")}}}})
        define '(defnz f [:ret :c-int] "const large = @import(\"large\"); return large.n + large.next();")
        repl (session (io/file project "src"))]
    (said (is (= 12400 (repl deps define '(f))))
          (is (= 2 (repl '(defnz f [:ret :c-int] "return @import(\"large\").next();") '(f)))))
    (is (str/includes? (:said (projects/bake! project 'large {:targets :all} deps define)) "host-only, as it links this machine's z"))))

(defn- serve
  "A server on this machine that answers every request with that file, and counts them."
  ^HttpServer [file requests]
  (doto (HttpServer/create (InetSocketAddress. (InetAddress/getLoopbackAddress) 0) 0)
    (.createContext "/" (reify HttpHandler
                          (handle [_ exchange]
                            (swap! requests inc)
                            (.add (.getResponseHeaders exchange) "Content-Type" "application/gzip")
                            (.sendResponseHeaders exchange 200 (.length (io/file file)))
                            (io/copy file (HttpExchange/.getResponseBody exchange))
                            (.close exchange))))
    (.start)))

(deftest a-url-needs-its-hash-and-a-consumer-fetches-nothing
  ;; Zig keeps what it has fetched, so each run has a package that is new.
  (let [project (write! (temp-dir) (assoc shared-c "dep/run" (str (random-uuid)) "src/x" ""))
        _ (checkout/output project ["tar" "-czf" "dep.tar.gz" "dep"])
        requests (atom 0)
        server (serve (io/file project "dep.tar.gz") requests)
        url (str "http://127.0.0.1:" (.getPort (.getAddress server)) "/dep.tar.gz")
        define #(list 'defnz 'n {:zig/packages {"dep" (assoc % :url url)}} [:ret :c-int] "return @import(\"dep\").n();")
        repl #(said ((session project) (define %)))]
    (try
      (let [{:keys [hash] :as missing} (failure (repl {}))]
        (is (= :clj-zig/package-hash-missing (:error/code missing)))
        (is (str/includes? (::support/message missing) (pr-str hash)))
        (is (str/includes? (message (repl {:hash (str/replace hash "1.0.0" "2.0.0")})) "hash mismatch"))
        (testing "an option that it lacks, or of another type"
          (is (re-find #"Zig error:\n  error: the package dep has no option named fats. It has: .*fast"
                       (message (repl {:hash hash :options {:fats true}}))))
          (is (re-find #"[Ee]xpected -Dfast to be a boolean" (message (repl {:hash hash :options {:fast 3}})))))
        (projects/bake! project 'fetched {} (define {:hash hash}))
        (is (= 40 ((resolve 'fetched/n))))
        (reset! requests 0)
        (is (= {:value 40 :started-a-process? false}
               (consumer/run {:paths [(projects/jar project)]} '((requiring-resolve 'fetched/n)))))
        (is (zero? @requests)))
      (finally
        (.stop server 0)))))
