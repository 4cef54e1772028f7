(ns clj-zig.cache-test
  "The cache under contention and faults. The tests of mounts need `unshare` and user namespaces."
  {:posix true}
  (:require
   [clj-zig :as zig]
   [clj-zig.support :as support :refer [code failure]]
   [clojure.java.io :as io]
   [clojure.string :as str]
   [clojure.test :refer [deftest is testing use-fixtures]])
  (:import
   (cljzig.building.cache Cache Cache$Entry)
   (java.io File)
   (java.lang ProcessHandle)
   (java.nio.file Files LinkOption)
   (java.nio.file.attribute FileAttribute PosixFilePermissions)
   (java.util.concurrent FutureTask TimeUnit)))

(def ^:private ^:dynamic *cache* "An empty cache of the test's own." nil)

(defn- with-settings* [settings f]
  (let [properties (update-keys settings #(str "clj-zig." (name %)))
        before (into {} (for [property (keys properties)] [property (System/getProperty property)]))
        set-all! #(doseq [[property value] %]
                    (if value (System/setProperty property (str value)) (System/clearProperty property)))]
    (set-all! properties)
    (try (f) (finally (set-all! before)))))

(defmacro ^:private with-settings [settings & body]
  `(with-settings* ~settings (fn [] ~@body)))

(use-fixtures :each
  (fn [test]
    (binding [*cache* (io/file (support/temp-dir) "cache")]
      (with-settings* {:cache-dir *cache*} test))))

(defn- adder
  "The definition of `f`, which adds `n`."
  [n]
  (list 'defnz 'f '[x :i64 :ret :i64] (str "return x + " n ";")))

(def ^:private spec (zig/build-spec '{:ns cached :name f :signature [x :i64 :ret :i64]}))

(defn- compile-adder [n]
  (zig/compile! spec (str "return x + " n ";")))

(defn- files-in [dir pattern]
  (filter #(re-find pattern (.getName ^File %)) (file-seq (io/file dir))))

(defn- await-until [condition]
  (loop [tries 6000]
    (or (condition)
        (do (assert (pos? tries) "waited two minutes")
            (Thread/sleep 20)
            (recur (dec tries))))))

;; Compilers that can be watched

(defn- compiler
  "A stand-in for Zig that logs its process id and command, and runs `script` before a build."
  [script]
  (let [dir (support/write! (support/temp-dir)
                            {"runs" ""
                             "zig" (str "#!/bin/sh\n"
                                        "here=$(dirname \"$0\")\n"
                                        "echo $$ $1 >> \"$here/runs\"\n"
                                        "if [ $1 = build-lib ]; then\n" script "\nfi\n"
                                        "exec '" (:zig (with-settings {:zig nil} (zig/toolchain))) "' \"$@\"\n")})]
    (doto (io/file dir "zig") (.setExecutable true))))

(defn- counting-compiler [] (compiler ":"))

(defn- gated-compiler
  "Its builds wait for `open!`."
  []
  (compiler "while [ -d \"$here\" ] && [ ! -e \"$here/open\" ]; do sleep 0.05; done"))

(defn- beside [^File file name]
  (io/file (.getParentFile file) name))

(defn- open! [compiler]
  (spit (beside compiler "open") ""))

(defn- builds
  "The process ids of the builds so far."
  [compiler]
  (map (comp parse-long second) (re-seq #"(\d+) build-lib" (slurp (beside compiler "runs")))))

(defn- await-build [compiler]
  (await-until #(first (builds compiler))))

(defn- process [pid]
  (.orElse (ProcessHandle/of pid) nil))

(defn- jvm-options [compiler]
  {:env {"CLJ_ZIG_CACHE_DIR" *cache* "CLJ_ZIG_ZIG" compiler}})

;; Sharing

(deftest sixteen-jvms-on-a-cold-cache-all-succeed-and-build-once
  (let [compiler (counting-compiler)
        jvms (mapv (fn [_] (support/start-jvm (jvm-options compiler) (adder 1) '(f 41))) (range 16))]
    (is (= (repeat 16 42) (map (comp :value support/finish) jvms)))
    (is (= 1 (count (builds compiler))))
    (testing "and a cached definition starts no process"
      (let [unused (counting-compiler)]
        (is (= [42 :cached] (support/in-jvm (jvm-options unused) (adder 1) '[(f 41) (zig/status (var f))])))
        (is (= "" (slurp (beside unused "runs"))))))))

(deftest many-threads-on-a-cold-cache-all-succeed-and-build-each-function-once
  (let [compiler (counting-compiler)
        addends (take 64 (cycle [1 2]))]
    (with-settings {:zig compiler}
      (is (= addends (map deref (mapv #(future ((zig/load! (compile-adder %)) 0)) addends)))))
    (is (= 2 (count (builds compiler))))))

;; Builds that do not end

(deftest a-jvm-that-is-stuck-or-killed-in-mid-build-holds-up-no-other
  (let [stuck (gated-compiler)
        jvm (support/start-jvm (jvm-options stuck) (adder 1))
        orphan (process (await-build stuck))
        define #(support/eval-in (the-ns 'user) '(use 'clj-zig.core) (adder 1) '(f 41))]
    (testing "while it holds the lock, another starts its own build"
      (let [own (gated-compiler)]
        (is (= :clj-zig/build-timeout (with-settings {:zig own :build-timeout 2} (code (define)))))
        (is (= 1 (count (builds own))))
        (is (= 1 (count (files-in *cache* #"\.lock$"))) "both wanted the same lock")))
    (spit (beside (first (files-in *cache* #"^clj-zig-unit$")) "half.so") "half a library")
    (.waitFor (.destroyForcibly ^Process (:process jvm)))
    (.destroyForcibly orphan)
    (is (= 42 (define)))
    (testing "and its work folder goes once it is a day old"
      (let [[^File abandoned] (files-in *cache* #"^build")]
        (.setLastModified abandoned (- (System/currentTimeMillis) (.toMillis TimeUnit/HOURS 25)))
        (with-settings {:cache-max-mb 1}
          (.publish (Cache.) (Cache$Entry. "filler" "00" "so") (byte-array (bit-shift-left 1 20))))
        (is (not (.exists abandoned)))))))

(deftest a-compiler-that-is-killed-leaves-no-library
  (let [killed (compiler "for a; do case $a in -femit-bin=*) echo half > \"${a#*=}\";; esac; done; kill -9 $$")]
    (is (= [:zig/compile-failed 137]
           ((juxt :error/code :zig/exit-code) (with-settings {:zig killed} (failure (compile-adder 1))))))
    (is (empty? (files-in *cache* #"\.(so|dylib)$")))))

(deftest a-definition-that-is-stopped-kills-its-compiler-and-keeps-the-last-good-function
  (let [ns (doto (support/fresh-ns) (support/eval-in (adder 1)))
        redefine #(failure (support/eval-in ns (adder 2)))]
    (testing "by an interrupt"
      (let [stuck (gated-compiler)
            task (FutureTask. #(vector (:error/code (redefine)) (Thread/interrupted)))]
        (with-settings {:zig stuck}
          (let [thread (doto (Thread. task) .start)
                pid (await-build stuck)]
            (.interrupt thread)
            (is (= [:clj-zig/interrupted true] (.get task)))
            (is (nil? (process pid)))))))
    (testing "by the time limit"
      (let [stuck (gated-compiler)
            stopped (with-settings {:zig stuck :build-timeout 2} (redefine))]
        (is (= [:clj-zig/build-timeout 2] ((juxt :error/code :seconds) stopped)))
        (is (str/includes? (::support/message stopped) "CLJ_ZIG_BUILD_TIMEOUT"))
        (is (nil? (process (await-build stuck))))))
    (is (= 42 (support/eval-in ns '(f 41))))
    (is (empty? (files-in *cache* #"^build")))))

;; Damage

(deftest a-damaged-library-is-rebuilt-and-never-loaded
  (doseq [[damage change] {"truncated" #(byte-array (take 4096 %))
                           "altered" #(doto ^bytes % (aset-byte 5000 (bit-not (aget ^bytes % 5000))))}
          :let [library (io/file (:library (compile-adder 1)))]]
    (testing damage
      (is (= :cached (:status (compile-adder 1))))
      (io/copy (change (Files/readAllBytes (.toPath library))) library)
      (is (= :compiled (:status (compile-adder 1))))))
  (is (= 1 (count (files-in *cache* #"\.(so|dylib)$"))))
  (is (= 42 ((zig/load! (compile-adder 1)) 41))))

;; Mounts

(defn- with-mounts
  "Evaluates the forms in a JVM that alone sees the mounts that `script` makes over `$CACHE`, the
  cache, and `$TEMP`, its `java.io.tmpdir`."
  [script & forms]
  (let [temp (support/temp-dir)]
    (.mkdirs ^File *cache*)
    (-> (apply support/start-jvm
               {:wrap ["unshare" "--map-root-user" "--mount" "sh" "-ec" (str script "; exec \"$@\"") "sh"]
                :env {"CLJ_ZIG_CACHE_DIR" *cache* "CACHE" *cache* "TEMP" temp}
                :options [(str "-Djava.io.tmpdir=" temp)]}
               forms)
        support/finish
        (assoc :temp temp))))

(deftest ^:linux a-read-only-or-noexec-cache-falls-back-and-names-the-setting
  (doseq [[option reason] {"ro" "Read-only" "noexec" "it is mounted noexec"}
          :let [{:keys [value err temp]}
                (with-mounts (str "mount -t tmpfs -o " option " none \"$CACHE\"")
                  (adder 1)
                  '[(f 41) (zig/library (var f))])]]
    (testing option
      (is (= 42 (first value)))
      (is (str/starts-with? (second value) (str temp)))
      (is (str/includes? err reason))
      (is (str/includes? err "CLJ_ZIG_CACHE_DIR")))))

(deftest ^:linux a-read-only-cache-serves-what-it-has-and-without-a-fallback-builds-nothing
  (compile-adder 1)
  (let [{[cached refused message] :value}
        (with-mounts "mount --bind -o ro \"$CACHE\" \"$CACHE\"; mount -t tmpfs -o noexec none \"$TEMP\""
          (list 'def 'spec (list 'quote spec))
          '[((zig/fn spec "return x + 1;") 41)
            (code (zig/fn spec "return x + 2;"))
            (try (zig/fn spec "return x + 2;") (catch Exception e (clojure.main/err->msg e)))])]
    (is (= [42 :clj-zig/cache-unusable] [cached refused]))
    (is (re-find #"Read-only.*noexec.*CLJ_ZIG_CACHE_DIR" message))))

(deftest ^:linux a-full-disk-is-reported-as-such-and-leaves-nothing-bad-behind
  (let [{:keys [value]}
        (with-mounts "mount -t tmpfs -o size=40m none \"$CACHE\""
          '(def ballast (java.io.File. (System/getenv "CACHE") "ballast"))
          '(defn leave-free [kilobytes]
             (.delete ballast)
             (let [size (- (.getUsableSpace (.getParentFile ballast)) (* 1024 kilobytes))]
               (clojure.java.io/copy (byte-array size) ballast)))
          '(def spec (zig/build-spec '{:ns user :name f :signature [i :usize :ret :u8]}))
          '(def two-megabytes "const data = struct { var bytes: [2 << 20]u8 = @splat(41); }; data.bytes[i] += 1; return data.bytes[0];")
          ;; The disk fills under the sources, under the compiler's IR, and under its object file.
          '(mapv (fn [kilobytes] (leave-free kilobytes) (code ((zig/fn spec two-megabytes) 0))) [0 3500 15500 32000]))]
    (is (= (conj (vec (repeat 3 :clj-zig/cache-unusable)) 42) value))))

;; Privacy

(defn- publish! [name bytes]
  (.toFile (.publish (Cache.) (Cache$Entry. name "00" "so") (byte-array bytes))))

(defn- cached? [name]
  (some? (.find (Cache.) (Cache$Entry. name "00" "so"))))

(deftest every-folder-is-private
  (compile-adder 1)
  (is (= #{"rwx------"}
         (set (for [^File file (file-seq *cache*) :when (.isDirectory file)]
                (PosixFilePermissions/toString (Files/getPosixFilePermissions (.toPath file) (make-array LinkOption 0))))))))

(deftest no-name-leaves-its-folder
  (doseq [name ["../../out" "/out" ".." "." "" "a\\..\\b" "c:d" "nul\u0000" "é" (apply str (repeat 1000 "x"))]
          :let [^File library (publish! name 1)]]
    (testing (pr-str name)
      (is (= (io/file *cache* "libraries") (-> library .getCanonicalFile .getParentFile .getParentFile)))
      (is (cached? name)))))

(deftest ^:linux a-library-in-a-folder-of-another-user-is-not-trusted
  (let [entry (.toPath (.getParentFile ^File (publish! "f" 1)))]
    (is (cached? "f"))
    (if (= "root" (System/getProperty "user.name"))
      (Files/setAttribute entry "unix:uid" (int 12345) (make-array LinkOption 0))
      ;; Only root can give a folder away, so others link to one that is root's and open to all.
      (let [[^File library] (files-in (.toFile entry) #"\.(so|dylib)$")
            planted (doto (io/file "/tmp" (.getName library)) .deleteOnExit)]
        (io/copy library planted)
        (.setExecutable planted true)
        (zig/clean! entry)
        (Files/createSymbolicLink entry (.toPath (io/file "/tmp")) (make-array FileAttribute 0))))
    (is (not (cached? "f")))))

;; The bound

(deftest the-cache-stays-under-its-bound-by-evicting-the-least-recently-used
  (with-settings {:cache-max-mb 1}
    (doseq [[age name] [[3 "a"] [2 "b"] [1 "c"]]]
      (.setLastModified (.getParentFile ^File (publish! name 290000)) (- (System/currentTimeMillis) (* age 60000))))
    (is (cached? "a"))
    (publish! "d" 290000)
    (is (= ["a" "c" "d"] (filter cached? ["a" "b" "c" "d"])))
    (doseq [name (map str (range 30))]
      (publish! name 100000)
      (is (<= (reduce + (map File/.length (files-in *cache* #"\.(so|dylib)$"))) (bit-shift-left 1 20))))
    (testing "but keeps a library that alone exceeds it"
      (publish! "large" 2000000)
      (is (cached? "large")))))

;; Cleaning

(def ^:private cleanings
  {"(clean!)" zig/clean! "(clean! dir)" #(zig/clean! *cache*)})

(deftest clean-says-whether-there-was-anything
  (doseq [[arity clean!] cleanings]
    (testing arity
      (publish! "f" 1)
      (is (= [true nil] [(clean!) (clean!)]))
      (is (empty? (files-in *cache* #"\.(so|dylib)$")))))
  (is (not (.exists ^File *cache*))))

(deftest clean-harms-neither-a-loaded-function-nor-a-build
  (doseq [[arity clean!] cleanings
          :let [compiler (gated-compiler)
                loaded (zig/load! (compile-adder 1))
                jvm (support/start-jvm (jvm-options compiler) (adder 2) '(f 40))]]
    (testing arity
      (await-build compiler)
      (is (clean!))
      (open! compiler)
      (is (= 42 (:value (support/finish jvm))))
      (is (= [42 :zig/panic] [(loaded 41) (code (loaded Long/MAX_VALUE))]))
      (clean!))))

(deftest a-build-whose-folder-is-cleaned-and-made-again-starts-over
  (let [compiler (compiler (str "if mkdir \"$here/once\"; then folder=$PWD; rm -r \"$folder\"\n"
                                "mkdir -p \"$folder/clj-zig-runtime\"; cd \"$folder\"; touch clj-zig-runtime/runtime.zig; exit 1; fi"))]
    (is (= :compiled (:status (with-settings {:zig compiler} (compile-adder 1)))))))

(deftest cleaning-and-storing-at-once-both-succeed
  (doseq [[arity clean!] cleanings
          :let [writers (mapv (fn [writer] (future (mapv #(publish! (str writer "-" %) 100) (range 300)))) (range 4))]]
    (testing arity
      (is (nil? (failure (while (not-every? realized? writers)
                           (clean!)
                           (Thread/sleep 5)))))
      (is (empty? (remove #(str/starts-with? % (str *cache*)) (mapcat deref writers)))))))

;; Other failures

(deftest an-unexpected-exception-in-a-build-has-a-code
  (let [stopped (with-settings {:zig "no\u0000path"} (failure (support/evaluate (adder 1))))]
    (is (= :clj-zig/shell-failure (:error/code stopped)))
    (is (instance? java.nio.file.InvalidPathException (:cause stopped)))))

(deftest ^:linux a-file-that-cannot-be-read-is-named
  (let [file (doto (io/file (support/temp-dir) "body.zig") (spit "") (.setReadable false false))
        definition (list 'defnz 'f '[:ret :void] {:zig/file (str file)})]
    ;; In a user namespace of its own, even root is held to a file's permissions.
    (is (= :clj-zig/zig-file-unreadable
           (support/in-jvm {:wrap ["unshare" "--user"]} (list 'code (list 'eval (list 'quote definition))))))))
