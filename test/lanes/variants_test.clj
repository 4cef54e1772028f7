(ns lanes.variants-test
  "What a jar has for other processors and systems, and which of it each one runs."
  (:require
   [clj-zig.consumer :as consumer]
   [clj-zig.projects :as projects]
   [clj-zig.support :as support :refer [temp-dir write!]]
   [clj-zig.variants-test :refer [kernel register-bytes]]
   [clojure.java.io :as io]
   [clojure.string :as str]
   [clojure.test :refer [are deftest is testing]]
   [lanes.checkout :as checkout]
   [lanes.jvms :as jvms]
   [lanes.signers :as signers])
  (:import
   (cljzig.base.data Digest)
   (cljzig.building.baked BakedIndex$File BakedResources IndexText)
   (clojure.lang Compiler DynamicClassLoader)))

(defn- targets [baked]
  (set (map :target (:libraries baked))))

(def ^:private baked
  (delay
    (let [project (temp-dir)]
      (assoc (apply projects/bake! project 'tuned {:targets :all :variants true}
                    '(defnz divide [a :i128 b :i128 :ret :i128] "return @divTrunc(a, b);")
                    '(defnz cancelled [x :f64 y :f64 :ret :bool]
                       "inline for (.{ f32, f64, f80, f128 }) |T| if (@mulAdd(T, @floatCast(x), @floatCast(y), @floatCast(x)) != 0) return false;
                        return true;")
                    kernel)
             :project project))))

(defn- start [settings]
  (support/start-jvm (assoc settings :paths [(projects/jar (:project @baked))])
                     '(use 'tuned)
                     '[(lanes) (reduce + (doto (double-array 96 1.0) (scale! 2))) (cancelled 1e19 -1)]))

(defn- index [target]
  (first (IndexText/parse (slurp (io/file (:project @baked) "out/clj-zig/baked" target "tuned.edn")) target)))

(deftest every-x86-64-target-has-variants
  (is (= (set (for [system ["linux-x86_64" "linux-x86_64-musl" "macos-x86_64" "windows-x86_64"] level ["-v3" "-v4"]]
                (str system level)))
         (set (filter #(re-find #"-v\d" %) (targets @baked))))))

(deftest the-gain-is-known-when-baking-for-macos-or-windows-alone
  (doseq [target ["macos-x86_64" "windows-x86_64"]
          [form count-of-targets] {(first kernel) 3 (second kernel) 1}]
    (is (= count-of-targets (count (targets (projects/bake! (temp-dir) 'alone {:targets [target] :variants true} form)))) target)))

(deftest an-older-processor-runs-the-variant-that-it-can
  (let [java (io/file (System/getProperty "java.home") "bin/java")
        qemu (checkout/output "." ["which" "qemu-x86_64"])]
    (are [model bytes] (= [bytes 192.0 true]
                          (:value (support/finish (start {:java [qemu "-cpu" model java] :env (consumer/without-zig)}))))
      "Nehalem" 16
      "Haswell" 32)))

(deftest a-processor-that-lacks-any-part-of-a-level-gets-the-one-below
  (let [folder (write! (temp-dir) {"level.c" "long clj_zig_cpu_level(void); int main(void) { return clj_zig_cpu_level(); }"
                                   "libprobe.so" (io/file (:project @baked) "out" (.resource (.probe (index "linux-x86_64-v3"))))})
        level #(:exit (checkout/run folder ["qemu-x86_64" "-cpu" % "-E" "LD_LIBRARY_PATH=." "./level"]))]
    (checkout/zig! folder "cc" "-mcpu=baseline" "-O2" "level.c" "-L." "-lprobe" "-o" "level")
    (is (= [3 3] (map level ["Haswell" "EPYC"])))
    (doseq [model (concat ["qemu64" "core2duo" "Westmere" "SandyBridge" "Opteron_G5"]
                          (map #(str "Haswell,-" %) ["xsave" "avx" "avx2" "fma" "bmi2" "movbe" "f16c" "abm" "aes"]))]
      (is (= 1 (level model)) model))))

(deftest windows-and-aarch64-run-theirs
  (let [jvms (mapv #(start (jvms/settings % {})) [:windows :aarch64])]
    (is (= [[register-bytes 192.0 true] [16 192.0 true]] (map (comp :value support/finish) jvms)))))

(defn- extracted
  "The bytes that a consumer would load, if the jar has `bytes` for the library; or the error's code."
  [^BakedIndex$File library bytes]
  (let [jar (consumer/jar {(.resource library) bytes})]
    (with-bindings {Compiler/LOADER (doto (DynamicClassLoader.) (.addURL (.toURL (.toURI jar))))}
      (try
        (BakedResources/open library #(vec (java.nio.file.Files/readAllBytes (.path %))))
        (catch clojure.lang.ExceptionInfo e (:error/code (ex-data e)))))))

(deftest a-signed-library-is-loaded-as-it-is-and-a-damaged-one-is-not
  (doseq [[target sign] {"macos-x86_64" signers/codesign "macos-aarch64" signers/codesign "windows-x86_64" signers/authenticode}
          :let [library (first (.libraries (index target)))
                plain ((consumer/contents (io/file (:project @baked) "out")) (.resource library))
                of-format-2 (BakedIndex$File. 2 (.resource library) (Digest/ofBytes plain) [])
                signed (sign plain)
                damaged (fn [^bytes file] (doto (aclone file) (aset 3000 (byte (bit-not (aget file 3000))))))]]
    (testing target
      (doseq [library [library of-format-2]]
        (is (true? (= (vec plain) (extracted library plain))))
        (is (true? (= (vec signed) (extracted library signed))))
        (is (= :clj-zig/bake-corrupt (extracted library (damaged signed))))
        (is (= :clj-zig/bake-corrupt (extracted library (byte-array (take 5000 signed))))))
      (is (= :clj-zig/bake-corrupt (extracted library (sign (damaged plain))))))))

(deftest a-default-bake-leaves-out-the-targets-that-lack-a-header
  (let [project (temp-dir)
        {:keys [libraries said]} (projects/bake! project 'polling {:targets :all}
                                                 '(defnz one [:ret :u8] "return 1;")
                                                 '(defnz readable [:ret :u32] "const c = @import(\"sys/epoll.h\"); return c.EPOLLIN;")
                                                 '(importz {:c/header "sys/eventfd.h" :only ["eventfd"]}))
        linux #{"linux-x86_64" "linux-aarch64" "linux-x86_64-musl" "linux-aarch64-musl"}
        by-name (update-vals (group-by (comp name :var) libraries) #(set (map :target %)))]
    (is (= [linux linux 8] [(by-name "readable") (by-name "eventfd") (count (by-name "one"))]))
    (is (re-find #"polling/readable, which includes sys/epoll\.h, does not compile.*\R.*Skipped: macos-x86_64, .*windows-aarch64" said) said)
    (is (str/includes? said "sys/eventfd.h"))
    (is (= 1 (projects/in-place project '((requiring-resolve 'polling/readable)))))))

(deftest a-default-bake-of-zig-that-is-not-portable-is-an-error
  (is (= [:zig/compile-failed "linux-aarch64"]
         ((juxt :error/code :target)
          (support/failure (projects/bake! (temp-dir) 'narrow {:targets :all}
                                           '(defnz f [:ret :void] "if (@import(\"builtin\").cpu.arch != .x86_64) @compileError(\"x86\");")))))))
