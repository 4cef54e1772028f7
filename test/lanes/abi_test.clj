(ns lanes.abi-test
  "Runs the harness of test/resources/abi on each ABI that the panic guard has code for.
  The host must be x86-64 Linux, with wine, qemu-user and AArch64's libc."
  (:require
   [clj-zig.support :as support]
   [clojure.java.io :as io]
   [clojure.string :as str]
   [clojure.test :refer [deftest is testing use-fixtures]]
   [lanes.checkout :as checkout]
   [lanes.jvms :as jvms]))

(defn- path [& parts]
  (.getAbsolutePath (apply io/file parts)))

(defn- numbered [prefix from to]
  (map #(str prefix %) (range from (inc to))))

(def ^:private system-v
  {:target "x86_64-linux-gnu"
   :library "harness.so"
   :registers (concat ["rbx" "rbp"] (numbered "r" 12 15))})

(def ^:private windows
  {:target "x86_64-windows-gnu"
   :library "harness.dll"
   :emulator ["wine"]
   :registers (concat ["rbx" "rbp" "rdi" "rsi"] (numbered "r" 12 15) (numbered "xmm" 6 15))})

(def ^:private aarch64
  {:target "aarch64-linux-gnu"
   :library "harness.so"
   :emulator ["qemu-aarch64" "-L" "/usr/aarch64-linux-gnu"]
   :registers (concat (numbered "x" 19 29) (numbered "d" 8 15))})

(use-fixtures :once
  (fn [tests]
    (try
      (tests)
      (finally
        (checkout/run "." ["wineserver" "--wait"] (jvms/wine-environment))))))

(defn- link!
  "Always in one mode, because Zig builds a target's libc anew for each. Returns the file's path."
  [dir target command input output]
  (checkout/zig! dir command input "-lc" "-fllvm" "-OReleaseSafe" "-fstrip" "-target" target (str "-femit-bin=" output))
  (path dir output))

(def ^:private loader
  (memoize #(link! (support/temp-dir) % "build-exe" (path "test/resources/abi/loader.zig") "loader.exe")))

(defn- observe
  "Builds and runs the harness. Returns its observations by name, and its `:exit` code."
  [{:keys [target library emulator]} {:keys [mode stripped? unit runtime] :or {unit "harness.zig" runtime "resources/zig"}}]
  (let [dir (support/temp-dir)
        flags [(str "-O" mode) "-target" target "-fPIC"
               (if stripped? "-fstrip" ["-fno-strip" "-fno-omit-frame-pointer"])]
        [object & exports] (if (str/includes? target "windows") ["harness.obj" "-fdll-export-fns"] ["harness.o"])]
    (checkout/zig! dir "build-obj" "-lc" "-fllvm" (vec exports) (str "-femit-bin=" object)
      flags "--dep" "unit" (str "-Mroot=" (path runtime "runtime.zig"))
      flags (str "-Munit=" (path "test/resources/abi" unit)))
    (link! dir target ["build-lib" "-dynamic"] object library)
    (let [command [(loader target) (str "./" library)]
          {:keys [exit err]} (checkout/run dir (concat ["timeout" "300"] emulator command) (jvms/wine-environment))]
      (into {:exit exit}
            (for [[_ subject seen] (re-seq #"(?m)^([a-z ]+):(.*)$" err)]
              [subject (str/trim seen)])))))

(defn- expected [{:keys [registers]}]
  {:exit 0
   "overflow" "panic 0 integer overflow"
   "bounds" "panic 0 index out of bounds: index 2, len 1"
   "division" "panic 0 division by zero"
   "null" "panic 0 attempt to use null value"
   "error" "panic 0 attempt to unwrap error: Broken"
   "union" "panic 0 access of union field 'right' while field 'left' is active"
   "unreachable" "panic 0 reached unreachable code"
   "explicit" "panic 0 on purpose"
   "formatted" "panic 0 number 1"
   "result" "42"
   "tagged result" "value 7ff5000000000000"
   "nested" "panic 0 50"
   "return" "7"
   "return preserves" (str/join " " registers)
   "return stack aligned" "true"
   "panic" "panic 0 clobbered"
   "panic preserves" (str/join " " registers)
   "panic stack aligned" "true"
   "handler stack aligned" "true"
   "own local" "dangling 0"
   "outer local passes" "true"
   "heap passes" "true"
   "static passes" "true"
   "panics that reached their own thread" "8000"
   "threads that know their stack" "16"
   "frames left" "false"})

(defn- differences
  "For each observation that is not as wanted, both values."
  [wanted seen]
  (into {} (for [[subject value] wanted
                 :when (not= value (seen subject))]
             [subject {:wanted value :seen (seen subject)}])))

(defn- holds-in-every-build [abi]
  (doseq [mode ["Debug" "ReleaseSafe" "ReleaseFast" "ReleaseSmall"]
          stripped? [true false]
          :let [build {:mode mode :stripped? stripped?}]]
    (testing build
      (is (= {} (differences (expected abi) (observe abi build)))))))

(deftest the-guard-holds-on-system-v
  (holds-in-every-build system-v))

(deftest the-guard-holds-on-windows
  (holds-in-every-build windows))

(deftest the-guard-holds-on-aarch64
  (holds-in-every-build aarch64))

(deftest the-tracker-sees-the-allocations-of-a-shared-library
  (doseq [abi [system-v windows aarch64]]
    (testing (:target abi)
      (is (= {} (differences (assoc (expected abi) "tracker" "2 live, 1 known, 0 left")
                             (observe abi {:mode "ReleaseSafe" :unit "tracked.zig"})))))))

(deftest the-harness-notices-a-register-that-is-not-restored
  (doseq [[abi right wrong lost] [[system-v "popq %%r13" "popq %%rcx" #{"r13"}]
                                  [windows "(%%rsp), %%xmm\\n" "(%%rsp), %%xmm0" (set (numbered "xmm" 6 15))]
                                  [aarch64 "ldp d10, d11" "ldp d0, d1" #{"d10" "d11"}]]
          :let [files (into {} (comp (filter #(.isFile %)) (map (juxt #(.getName %) slurp))) (.listFiles (io/file "resources/zig")))
                runtime (support/write! (support/temp-dir) (update files "trampoline.zig" str/replace right wrong))
                seen (observe abi {:mode "Debug" :stripped? true :runtime runtime})
                kept (str/join " " (remove lost (:registers abi)))]]
    (testing (:target abi)
      (is (= kept (seen "panic preserves"))))))
