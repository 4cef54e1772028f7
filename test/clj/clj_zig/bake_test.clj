(ns clj-zig.bake-test
  "An author bakes for this host, and consumers run the result where there is no Zig."
  (:require
   [clj-zig :as zig]
   [clj-zig.bake :as bake]
   [clj-zig.compile :as compile]
   [clj-zig.consumer :as consumer :refer [contents digests jar without-zig]]
   [clj-zig.support :as support :refer [code temp-dir write!]]
   [clojure.java.io :as io]
   [clojure.java.shell :as shell]
   [clojure.string :as str]
   [clojure.test :refer [are deftest is testing]])
  (:import
   (cljzig.base.host Host)
   (cljzig.building.compiler Target)
   (cljzig.building.toolchain Toolchain)
   (java.io File ObjectOutputStream StringWriter)
   (java.net InetAddress InetSocketAddress)
   (java.nio.channels ServerSocketChannel)
   (javax.tools ToolProvider)))

(def ^:private host (.id (Target/host)))

(def ^:private sources
  {"acme/lib.clj"
   (support/forms-text
     '[(ns acme.lib (:require [clj-zig.core :refer :all]))
       (defnz area
         ([side :i64 :ret :i64] "return side * side;")
         ([{w :w h :h} {:w :i64 :h :i64} n :i64 :ret :i64] "return w * h * n;"))
       "(defnz shifted {:clj-zig/comptime-values [[4] [8]]} [x :u32 ^:comptime by :u8 :ret :u32] \"return x << by;\")"
       (defenumz Kind [round 0 square 1])
       (defunionz Shape [circle :f64 box :f64])
       (defrecordz Label [kind Kind text :string])
       (defz words {:zig/file "words.zig"})
       (defnz label [shape Shape :ret Label] {:zig/file "label.zig"})
       (defnz halve)
       (zig-deps {:zig/modules {"near" {:path "../../checkouts/near/root.zig"}
                                "far" {:git/sha "0123abc" :root "root.zig" :path "../../checkouts/far"}}})
       "(defnz ^:private from-modules [:ret :u8] \"return @import(\\\"near\\\").n + @import(\\\"far\\\").n;\")"
       (zig-deps {:c/include-path "../../checkouts/include"})
       (defnz from-c [:ret :i32] "const c = @import(\"answer.h\"); return c.ANSWER;")
       ;; What comes after a function is no part of it.
       (defz later "const round_word = \"later\";")
       (zig-deps {:zig/optimize :Debug})])
   "acme/lib.zig" "pub fn halve(n: u8) u8 { return n / @import(\"util/two.zig\").two; }"
   "acme/util/two.zig" "pub const two = 2;"
   "acme/words.zig" "const round_word = \"round\";"
   "acme/label.zig" "fn label(shape: Shape) Label {
                         return if (shape == .circle) .{ .kind = .round, .text = round_word } else .{ .kind = .square, .text = \"\" };
                     }"})

(def ^:private checkouts
  {"near/root.zig" "pub const n = @import(\"n.zig\").n;"
   "near/n.zig" "pub const n = 1;"
   "far/root.zig" "pub const n = 2;"
   "include/answer.h" "#define ANSWER 42\n"})

(def ^:private calls
  '(let [label (acme.lib/label [:circle 1.0])]
     [(acme.lib/area 3) (acme.lib/area {:w 2 :h 3} 4) (acme.lib/shifted 1 4) (acme.lib/shifted 1 8)
      (record? label) (into {} label) (acme.lib/halve 8) (#'acme.lib/from-modules) (acme.lib/from-c)]))

(def ^:private use-everything (list 'do '(require 'acme.lib) (list 'eval (list 'quote calls))))

(def ^:private answers [9 24 16 256 true {:kind :round :text "round"} 4 3 42])

(defn- bake!
  "Loads a namespace afresh from the project's `src`, and bakes it into its `out`."
  [project ns-name request]
  (remove-ns ns-name)
  (load-file (str project "/src/" (str/replace (str ns-name) "." "/") ".clj"))
  (binding [*err* (StringWriter.)]
    (let [out (io/file project "out")]
      {:libraries (bake/bake! (merge {:ns ns-name :out out :targets :host :variants false} request))
       :said (str *err*)
       :project project
       :out out})))

(defn- bake-library! []
  (let [project (temp-dir)]
    (write! (io/file project "src") sources)
    (write! (io/file project "checkouts") checkouts)
    (bake! project 'acme.lib {})))

(def ^:private baked (delay (bake-library!)))

(defn- published
  "What the library's jar holds: neither its modules nor its headers."
  []
  (merge sources (contents (:out @baked))))

(defn- bake-small!
  "Bakes a namespace of `forms`."
  [project ns-name request & forms]
  (write! project {(str "src/" ns-name ".clj")
                   (support/forms-text (cons (list 'ns ns-name '(:require [clj-zig.core :refer :all])) forms))})
  (bake! project ns-name request))

(def ^:private one '(defnz one [:ret :u8] "return 1;"))

(defn- without-extensions [extensions files]
  (into {} (remove (fn [[path]] (some #(str/ends-with? path %) extensions))) files))

(deftest a-consumer-needs-no-zig-no-checkouts-no-process-and-no-working-directory
  (let [dir (doto (temp-dir) (.setWritable false))]
    (is (= {:value answers :started-a-process? false}
           (consumer/run {:paths [(jar (published))] :dir dir} use-everything)))
    (is (empty? (.list dir)))))

(deftest each-arity-and-declared-value-is-reported
  (let [{:keys [libraries out said]} @baked]
    (is (= '{area 2 shifted 2 label 1 halve 1 from-modules 1 from-c 1}
           (frequencies (map (comp symbol name :var) libraries))))
    (doseq [{:keys [target resource library]} libraries]
      (is (= [host (str (io/file out resource))] [target library])))
    (testing "in one library for each set of build options"
      (is (= 3 (count (set (map :resource libraries)))))
      (is (str/includes? said "[3/3]")))))

(deftest libraries-have-no-debug-information-and-no-path-of-the-authors
  (doseq [{:keys [library]} (:libraries @baked)]
    (is (nil? (re-find #"\.debug_info|\.symtab|clj zig " (slurp library :encoding "ISO-8859-1"))))))

(deftest another-folder-bakes-the-same-bytes
  (is (= (digests (:out @baked)) (digests (:out (bake-library!))))))

(deftest what-links-a-library-of-this-machine-is-baked-for-it-alone-and-says-so
  (let [project (write! (temp-dir) {"src/libz.a" "!<arch>\n"})
        bake #(bake-small! project 'linking {:targets %} '(zig-deps {:c/link "z" :c/link-path "."}) one)
        {:keys [libraries said]} (bake :all)]
    (is (= [host] (map :target libraries)))
    (is (re-find #"linking/one is host-only, as it links this machine's z.*Skipped: .*windows-aarch64" said))
    (is (= {:error/code :clj-zig/target-not-bakeable :targets ["other"]}
           (select-keys (support/failure (bake [{:id host} {:id "other" :triple "riscv64-linux-gnu"}])) [:error/code :targets])))))

(deftest an-include-path-does-not-stop-a-cross-bake
  (let [target {:id "linux-aarch64" :triple "aarch64-linux-gnu"}
        {:keys [libraries]} (bake-small! (write! (temp-dir) {"include/n.h" "#define N 1\n"}) 'headers {:targets [target]}
                                         '(zig-deps {:c/include-path "../include"})
                                         '(defnz n [:ret :u8] "const c = @import(\"n.h\"); return c.N;"))
        elf-machine #(aget (java.nio.file.Files/readAllBytes (.toPath (io/file %))) 18)]
    (is (= [["linux-aarch64" (unchecked-byte 183)]] (map (juxt :target (comp elf-machine :library)) libraries)))))

(deftest a-linked-library-is-needed-by-the-consumer-and-named-when-it-is-missing
  (let [project (temp-dir)
        library (io/file project (str "c/libanswer." (compile/dynamic-library-extension)))
        _ (compile/compile! {:source "export fn answer() u8 { return 42; }"
                             :source-path (str project "/answer.zig")
                             :library-path (str library)})
        {:keys [out]} (bake-small! project 'linked {}
                                   '(defz c "extern fn answer() u8;")
                                   '(defnz ask {:c/link "answer" :c/link-path "../c"} [:ret :u8] "return answer();"))
        consume #(consumer/run {:paths [(jar (merge (contents (io/file project "src")) (contents out)))]}
                               '(require 'linked)
                               '(linked/ask))]
    (is (= {:value 42 :started-a-process? false} (consume)))
    (io/delete-file library)
    (is (re-find #"The loader says: .*libanswer" (:err (:value (consume)))))))

(defn- run-baked [project form]
  (:value (consumer/run {:paths [(io/file project "src") (io/file project "out")]} form)))

(deftest a-module-is-baked-as-it-is-at-the-bake-hidden-folders-included
  (let [project (write! (temp-dir) {"m/root.zig" "pub const n = @import(\".gen/n.zig\").n;"})
        set-n! #(write! project {"m/.gen/n.zig" (str "pub const n = " % ";")})
        ask #(run-baked project '(code ((requiring-resolve 'moving/n))))]
    (set-n! 1)
    (bake-small! project 'moving {} '(defnz n {:zig/modules {"m" {:path "../m/root.zig"}}} [:ret :u8] "return @import(\"m\").n;"))
    (set-n! 2)
    (binding [*err* (StringWriter.)]
      (bake/bake! {:ns 'moving :out (io/file project "out") :targets :host}))
    (is (= 2 (ask)))
    (set-n! 1)
    (is (= :clj-zig/stale-bake (ask)))))

(deftest a-rebuilt-static-library-makes-a-bake-stale
  (let [project (temp-dir)
        archive! (fn [n]
                   (write! project {"c/v.zig" (str "export fn v() u8 { return " n "; }")})
                   (shell/sh (:zig (zig/toolchain)) "build-lib" "-OReleaseSmall" "-fPIC" "v.zig" :dir (io/file project "c")))
        ask #(run-baked project '(code ((requiring-resolve 'archived/ask))))]
    (archive! 1)
    (bake-small! project 'archived {}
                 '(defz c "extern fn v() u8;")
                 '(defnz ask {:c/link "v" :c/link-path "../c"} [:ret :u8] "return v();"))
    (is (= 1 (ask)))
    (archive! 2)
    (is (= :clj-zig/stale-bake (ask)))))

(deftest what-a-macro-defined-or-a-def-has-wrapped-is-baked
  (let [project (write! (temp-dir) {"src/wrapped.zig" "fn twice(n: u8) u8 { return 2 * n; }"})]
    (bake-small! project 'wrapped {}
                 "(defmacro defop [name] `(defnz ~name [n# :u8 :ret :u8]))"
                 '(defop twice)
                 '(def twice (memoize twice)))
    (is (= 6 (run-baked project '((requiring-resolve 'wrapped/twice) 3))))))

(deftest baked-functions-share-their-state-also-with-one-that-is-built-later
  (let [project (temp-dir)
        bump '(defnz bump! [:ret :void] "n += 1;")]
    (bake-small! project 'counting {} '(defz state "var n: i64 = 0;") bump '(bump!) '(defnz current [:ret :i64] "return n;"))
    (is (= 2 (run-baked project '(do ((requiring-resolve 'counting/bump!)) ((resolve 'counting/current))))))
    (let [{:keys [value err]} (support/finish
                                (support/start-jvm {:paths [(io/file project "src") (io/file project "out")]
                                                    :env {"CLJ_ZIG_CACHE_DIR" (temp-dir) "CLJ_ZIG_ZIG" (.executable (Toolchain/get))}}
                                                   '(require 'counting)
                                                   '(in-ns 'counting)
                                                   '(defnz bump! [:ret :void] "n += 10;")
                                                   '(do (bump!) (current))))]
      (is (= 10 value))
      (is (re-find #"state again.*: n\." err)))))

(deftest baking-again-builds-what-changed-and-removes-what-is-stale
  (let [project (temp-dir)
        files #(into #{} (map (comp io/file :library)) (:libraries %))
        neighbour (bake-small! project 'neighbour {} one)
        before (bake-small! project 'edited {} one '(defnz two {:zig/optimize :ReleaseFast} [:ret :u8] "return 2;"))
        _ (run! #(File/.setLastModified % 1000) (files before))
        after (bake-small! project 'edited {} one '(defnz two {:zig/optimize :ReleaseFast} [:ret :u8] "return 22;"))
        on-disk #(set (filter File/.isFile (file-seq (io/file project "out/clj-zig/native"))))]
    (is (str/includes? (:said neighbour) "Baked neighbour: 1 library."))
    (is (str/includes? (:said after) "2 libraries, of which 1 were up to date"))
    (is (= '[edited/one] (for [{:keys [var library]} (:libraries after)
                               :when (= 1000 (.lastModified (io/file library)))]
                           var)))
    (is (= (into (files neighbour) (files after)) (on-disk)))
    (testing "a damaged library is built again"
      (let [whole (digests (:out neighbour))]
        (spit (first (files neighbour)) "damaged")
        (is (= whole (digests (:out (bake! project 'neighbour {})))))))
    (testing "a namespace with no functions left has no output"
      (bake-small! project 'edited {})
      (is (= (files neighbour) (on-disk)))
      (is (= #{"neighbour.edn" (str host "/neighbour.edn")} (set (keys (contents (io/file project "out/clj-zig/baked")))))))))

(deftest the-v3-variant-runs-where-the-processor-allows-until-it-is-no-longer-asked-for
  (let [project (temp-dir)
        model '(defnz v3? [:ret :bool] "return std.mem.eql(u8, @import(\"builtin\").cpu.model.name, \"x86_64_v3\");")
        run #(:value (consumer/run {:paths [(io/file project "src") (:out %)]} '(require 'tuned) '(tuned/v3?)))]
    (is (= (and (str/starts-with? host "linux") (Host/supportsX8664V3))
           (run (bake-small! project 'tuned {:x86-64-v3 true} model))))
    (is (false? (run (bake! project 'tuned {}))))))

(def ^:private load-each
  "One JVM tries many jars, each through a class loader of its own."
  '(defn load-each [file form roots]
     (vec (for [root roots
                :let [loader (doto (clojure.lang.DynamicClassLoader.) (.addURL (.toURL (.toURI (java.io.File. root)))))]]
            (with-bindings {clojure.lang.Compiler/LOADER loader}
              (remove-ns 'acme.lib)
              (zig/clean!)
              (code (load file) (eval form)))))))

(defn- outcomes
  "For each set of files, what a consumer gets from `form` with those on its classpath."
  [form variants]
  (:value (consumer/run {} load-each (list 'load-each "/acme/lib" (list 'quote form) (mapv (comp str jar) variants)))))

(deftest changed-source-is-never-run-stale
  (let [edits {"a body" ["acme/lib.clj" "side * side" "side + side"]
               "a signature" ["acme/lib.clj" "[side :i64" "[side :i32"]
               "an enum" ["acme/lib.clj" "round 0 square 1" "round 1 square 0"]
               "a union" ["acme/lib.clj" "box :f64" "box :f32"]
               "an option" ["acme/lib.clj" "include\"" "include\" :zig/optimize :ReleaseFast"]
               "a pin" ["acme/lib.clj" "0123abc" "4567def"]
               "a body's file" ["acme/label.zig" "== .circle" "!= .circle"]
               "an import" ["acme/util/two.zig" "2" "3"]
               "a defz file" ["acme/words.zig" "\"round\"" "\"oval\""]
               "a new comptime block" ["acme/words.zig" ";" "; comptime { @compileError(\"new\"); }"]}
        variants (for [[path from to] (vals edits)]
                   (update (published) path str/replace from to))]
    (is (= (update-vals edits (constantly :clj-zig/stale-bake))
           (zipmap (keys edits) (outcomes :loaded variants))))))

(deftest line-endings-and-absent-zig-files-are-no-change
  (let [crlf (update-vals sources #(str/replace % "\n" "\r\n"))]
    (is (= [["round" 4] ["round" 4]]
           (outcomes '[(:text (acme.lib/label [:circle 1.0])) (acme.lib/halve 8)]
                     [(merge (published) crlf)
                      (dissoc (published) "acme/label.zig" "acme/words.zig" "acme/util/two.zig")])))))

(deftest an-edited-module-or-header-is-stale-and-is-built-if-there-is-zig
  (let [project (temp-dir)
        settings {:paths [(write! (io/file project "src") sources) (:out @baked)]}
        edit! #(write! (io/file project "checkouts") (merge checkouts %))]
    (doseq [edit [{"include/answer.h" "#define ANSWER 43\n"} {"near/n.zig" "pub const n = 5;"}]]
      (edit! edit)
      (is (= :clj-zig/stale-bake (:value (consumer/run settings '(code (require 'acme.lib)))))))
    (is (= {:value (assoc answers 7 7) :started-a-process? true}
           (consumer/run (assoc settings :env (merge {"CLJ_ZIG_ZIG" (.executable (Toolchain/get))}
                                                     (into {} (for [variable ["HOME" "XDG_CACHE_HOME"]]
                                                                [variable (System/getenv variable)]))))
                         use-everything)))))

(deftest what-cannot-be-loaded-says-why
  (let [index (str "clj-zig/baked/" host "/acme.lib.edn")
        files (update (published) index slurp)
        library (:resource (first (:libraries @baked)))
        cases [[:clj-zig/stale-bake files]
               [:clj-zig/bake-corrupt (assoc files library "truncated")]
               [:clj-zig/bake-corrupt (dissoc files library)]
               [:clj-zig/bake-corrupt (update files index subs 0 100)]
               [:clj-zig/bake-corrupt (assoc files index "<html>")]
               [:clj-zig/bake-corrupt (assoc files index "{:format 1 :functions [{:name 7}]}")]
               [:clj-zig/unsupported-bake-format (update files index str/replace ":format 3" ":format 4")]
               [:clj-zig/unsupported-bake-format (assoc files "clj-zig/baked/acme.lib.edn" "{:format 4}")]]]
    (is (= (map first cases) (outcomes '(acme.lib/shifted 1 5) (map second cases))))))

(deftest a-host-that-was-not-baked-is-told-which-were-and-downloads-nothing
  (with-open [network (doto (ServerSocketChannel/open)
                        (.bind (InetSocketAddress. (InetAddress/getLoopbackAddress) 0))
                        (.configureBlocking false))]
    (let [project (temp-dir)
          {:keys [out]} (bake-small! project 'elsewhere {:targets [{:id "plan9-mips"} {:id "haiku-sparc"}]} one)
          {[data message] :value :keys [started-a-process?]}
          (consumer/run {:paths [(io/file project "src") out]
                         :env {"CLJ_ZIG_INSTALL" ""}
                         :options ["-Dhttps.proxyHost=localhost" (str "-Dhttps.proxyPort=" (.getLocalPort (.socket network)))]}
                        '(try (require 'elsewhere)
                              (catch Exception e ((juxt ex-data ex-message) (ex-cause e)))))]
      (is (= {:error/code :clj-zig/target-not-baked :targets ["haiku-sparc" "plan9-mips"] :target host}
             (select-keys data [:error/code :targets :target])))
      (is (str/includes? message (str "baked for haiku-sparc, plan9-mips, but not for " host)))
      (is (false? started-a-process?))
      (is (nil? (.accept network))))))

(defn- later-release
  "A folder that, first on the classpath, changes what the generator writes and what the runtime exports."
  []
  (let [dir (write! (temp-dir)
                    {"zig/runtime.zig" (str (slurp (io/resource "zig/runtime.zig")) "export fn later_runtime() void {}\n")
                     "Listing.java" (str/replace (slurp "src/java/cljzig/building/codegen/Listing.java")
                                                 "return text.toString();"
                                                 "return text + \"export fn later_generator() void {}\";")})]
    (is (zero? (.run (ToolProvider/getSystemJavaCompiler) nil nil nil
                     (into-array String ["-proc:none" "-cp" (str/join File/pathSeparator support/classpath)
                                         "-d" (str dir) (str (io/file dir "Listing.java"))]))))
    dir))

(deftest a-jar-outlives-the-generator-and-the-runtime-that-baked-it
  (is (= {:value [answers "later_generator" "later_runtime"] :started-a-process? false}
         (consumer/run {:paths [(later-release) (jar (published))]}
                       [use-everything
                        '(re-find #"later_generator" (zig/generated-source (resolve 'acme.lib/area)))
                        '(re-find #"later_runtime" (slurp (ClassLoader/getSystemResource "zig/runtime.zig")))]))))

(deftest an-uberjar-runs-with-no-sources-at-all
  (let [classes (temp-dir)
        library (jar (published))
        app (write! (temp-dir)
                    {"app.clj" (support/forms-text ['(ns app (:require [acme.lib]) (:gen-class))
                                                    (list 'defn '-main [] (list 'prn calls))])})
        _ (is (= 'app (:value (consumer/run {:paths [app library classes]}
                                            (list 'binding ['*compile-path* (str classes)]
                                                  '(compile 'clj-zig.core)
                                                  '(compile 'app))))))
        dependencies (filter #(re-find #"org.clojure.(clojure|spec.alpha)\W|target.classes$" %) support/classpath)
        uberjar (-> (without-extensions [".clj" ".zig"] (into {} (map contents) (concat dependencies [library classes])))
                    (assoc "META-INF/MANIFEST.MF" "Main-Class: app\nEnable-Native-Access: ALL-UNNAMED\n")
                    jar)]
    (is (= {:exit 0 :out (prn-str answers) :err ""}
           (shell/sh (str (io/file (System/getProperty "java.home") "bin" "java")) "-jar" (str uberjar)
                     :dir (temp-dir)
                     :env (merge {} (System/getenv) (without-zig)))))))

(deftest many-jvms-that-extract-at-once-leave-one-copy
  (let [env (without-zig)
        gate (temp-dir)
        settings {:paths [(jar (published))] :env env :dir gate}
        wait-for-all '(do (java.io.File/createTempFile "ready" nil (java.io.File. "."))
                          (while (< (count (.list (java.io.File. "."))) 4) (Thread/sleep 1)))
        jvms (vec (repeatedly 4 #(support/start-jvm settings wait-for-all use-everything)))]
    (is (= (repeat 4 answers) (map (comp :value support/finish) jvms)))
    (is (= (sort (vals (digests (io/file (:out @baked) "clj-zig/native"))))
           (sort (vals (digests (io/file (env "CLJ_ZIG_CACHE_DIR") "libraries"))))))))

(deftest a-function-is-sent-by-name-to-a-jvm-that-has-the-jar
  (let [library (jar (published))
        parcel (io/file (temp-dir) "parcel")]
    (with-open [out (ObjectOutputStream. (io/output-stream parcel))]
      (.writeObject out (mapv #(deref (ns-resolve 'acme.lib %)) '[area from-modules shifted])))
    (is (= [9 3 16]
           (:value (consumer/run {:paths [library]}
                                 (list 'def 'parcel (str parcel))
                                 '(let [[area from-modules shifted] (.readObject (java.io.ObjectInputStream. (java.io.FileInputStream. parcel)))]
                                    [(area 3) (from-modules) (shifted 1 4)])))))))

(deftest a-bad-request-is-refused
  (are [expected request] (= expected (code (bake/bake! request)))
    :clj-zig/bad-option {:ns "text"}
    :clj-zig/bad-option {:ns 'no.such.namespace}
    :clj-zig/bad-option {:ns []}
    :clj-zig/bad-option {:ns ['a "text"]}
    :clj-zig/bad-option {:ns 'a :target :host}
    :clj-zig/bad-option {:ns 'a :targets ["linux-arm64"]}
    :clj-zig/bad-option {:ns 'a :targets ["linux-aarch64-v3"]}
    :clj-zig/bad-option {:ns 'a :variants :all}
    :clj-zig/bad-option {:ns 'a :glibc 2.28}
    :clj-zig/bad-option {:ns 'a :glibc "2.12"}
    :clj-zig/bad-option {:ns 'a :targets []}
    :clj-zig/bad-option {:ns 'a :targets [{:triple "x86_64-linux"}]}
    :clj-zig/unsafe-path-component {:ns 'a :targets [{:id "../up"}]}))
