(ns lanes.platforms-test
  "A baked jar on real JVMs: of Windows under wine, of AArch64 under qemu, and of JDK 22."
  (:require
   [clj-zig.bake :as bake]
   [clj-zig.consumer :as consumer]
   [clj-zig.support :as support]
   [clojure.string :as str]
   [clojure.test :refer [deftest is]]
   [lanes.checkout :as checkout]
   [lanes.jvms :as jvms]
   [lanes.relay :as relay]))

(def ^:private jar
  (delay (let [out (support/temp-dir)]
           (bake/bake! {:ns 'platforms.behaviour :out out :targets (vec (vals jvms/targets)) :variants false})
           (consumer/jar (consumer/contents out)))))

(defn- start [platform settings]
  (support/start-jvm (jvms/settings platform (assoc settings :paths [@jar]))
                     '(require 'platforms.behaviour)
                     '(assoc (platforms.behaviour/run)
                             :host (cljzig.base.host.Host/triple)
                             :java (.feature (Runtime/version)))))

(defn- behaves [jvm host]
  (let [{:keys [value err]} (support/finish jvm)]
    (is (= {} (:failed value)) (pr-str value))
    (is (<= 30 (:passed value 0)))
    (is (str/starts-with? (str (:host value)) host))
    (is (str/includes? err "printed 42"))
    value))

(deftest all-of-it-works-on-the-oldest-jvm
  (is (= 22 (:java (behaves (start :oldest {}) "x86_64-linux-gnu")))))

(deftest all-of-it-works-on-aarch64-with-the-guard-zones-of-large-pages
  (behaves (start :aarch64 {:options ["-XX:StackShadowPages=50" "-XX:StackYellowPages=7" "-XX:StackReservedPages=11" "-XX:StackRedPages=3"]})
           "aarch64-linux-gnu"))

(deftest all-of-it-works-in-two-windows-jvms-that-share-a-new-cache
  (let [settings {:env {"CLJ_ZIG_CACHE_DIR" (jvms/windows-path (support/temp-dir))}}]
    (doseq [jvm [(start :windows settings) (start :windows settings)]]
      (behaves jvm "x86_64-windows"))))

(deftest windows-renames-outlast-a-reader-and-spare-a-loaded-library
  (is (= ["new" "same" :refused]
         (support/in-jvm
           (jvms/settings :windows {})
           '(defn write! [file text] (cljzig.building.cache.AtomicFiles/write (.toPath (java.io.File. file)) (.getBytes text)) (slurp file))
           ;; Such a stream, like a scanner or the loader, lets nobody replace its file.
           '(defn hold [file text] (write! file text) (java.io.FileInputStream. file))
           '(let [scanner (hold "scanned" "old")]
              (future (Thread/sleep 1000) (.close scanner))
              [(write! "scanned" "new")
               (with-open [_ (hold "loaded" "same")] (write! "loaded" "same"))
               (with-open [_ (hold "held" "old")] (try (write! "held" "new") (catch java.io.IOException _ :refused)))])))))

(defn- two-dlls
  "A folder with outer.dll, which needs inner.dll."
  []
  (doto (support/write! (support/temp-dir) {"inner.c" "__declspec(dllexport) int inner(void) { return 40; }"
                                            "outer.c" "int inner(void); __declspec(dllexport) int outer(void) { return inner() + 2; }"})
    (checkout/zig! "build-lib" "-dynamic" relay/for-windows "inner.c")
    (checkout/zig! "build-lib" "-dynamic" relay/for-windows "outer.c" "inner.lib")))

(deftest a-windows-jvm-defines-and-redefines-in-paths-with-spaces
  (let [project (support/write! (support/temp-dir)
                                {"app/core.clj" (support/forms-text '[(ns app.core (:require [clj-zig.core :refer :all]))
                                                                      (zig-deps {:zig/cpu "baseline"})
                                                                      (defnz step [x :u8 :ret :u8])])
                                 "app/core.zig" "pub fn step(x: u8) u8 { return x + @import(\"sub/size.zig\").size; }"
                                 "app/sub/size.zig" "pub const size = 1;"})]
    (is (= {:first 2 :panic :zig/panic :edited 6 :inline [1 2] :mistake [:zig/compile-failed "size.zig" 2] :linked 42 :after-cleaning [6 3]}
           (relay/in-windows-jvm
             {:paths [project] :dir project}
             '(zig-deps {:zig/cpu "baseline"})
             '(require '[app.core :refer [step]])
             (list 'def 'dlls (jvms/windows-path (two-dlls)))
             '(defn inline [body] ((eval (list 'defnz 'f [:ret :u8] body))))
             '(-> {:first (step 1) :panic (code (step 255))}
                  (assoc :edited (do (spit "app/sub/size.zig" "pub const size = 5;")
                                     (require 'app.core :reload)
                                     (step 1)))
                  (assoc :inline (mapv inline ["return 1;" "return 2;"]))
                  (assoc :mistake (try (spit "app/sub/size.zig" "\npub const size = ;")
                                    (require 'app.core :reload)
                                    (catch Exception e
                                      ((juxt :error/code #(.getName (java.io.File. (:file %))) :line) (ex-data (ex-cause e))))))
                  (assoc :linked ((eval '(defnz linked {:c/link "outer" :c/link-path dlls} [:ret :i32]
                                           "const c = struct { extern fn outer() c_int; }; return c.outer();"))))
                  (assoc :after-cleaning (do (zig/clean!) [(step 1) (inline "return 3;")]))))))))
