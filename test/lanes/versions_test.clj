(ns lanes.versions-test
  "Zig 0.17.0: the behaviour tests with it as the default, and both releases in one JVM."
  (:require
   [clj-zig.consumer :as consumer]
   [clj-zig.projects :as projects :refer [package said session]]
   [clj-zig.support :as support :refer [code eval-in message temp-dir write!]]
   [clj-zig.zigtest :as zigtest]
   [clojure.string :as str]
   [clojure.test :refer [deftest is testing]]
   [lanes.checkout :as checkout]))

(def ^:private behaviour
  "The suites whose outcome depends most on the compiler, less the slow `bake-test` and `io-test`."
  ["zig" "importz-test" "program-test" "c-types-test" "c-sources-test" "packages-test"
   "importz-c-test" "faults-test" "quick-builds-test" "files-test" "handles-test"
   "error-names-test" "panics-test" "ownership-test" "callbacks-test" "streams-test" "unions-test"
   "results-test" "scalars-test" "arguments-test" "round-trip-test" "renderer-test" "modules-test"
   "lasting-state-test" "differential-test" "declared-values-test"])

(deftest the-behaviour-tests-pass
  (let [{:keys [exit out err]}
        (checkout/run "."
                      (into ["java" "-XX:TieredStopAtLevel=1" "-cp" (System/getProperty "java.class.path")
                             "clojure.main" "-m" "tooling.test.runner"]
                            behaviour)
                      {"CLJ_ZIG_ZIG_VERSION" "0.17.0"})]
    (is (zero? exit) (str out err))))

(def ^:private minor '(defnz minor [:ret :u8] "return @import(\"builtin\").zig_version.minor;"))

(defn- namespace-for [version & forms]
  (doto (support/fresh-ns)
    (as-> ns (apply eval-in ns (list 'zig-deps {:zig/version version}) forms))))

(deftest each-namespace-has-its-own-release
  (let [[old new] (map #(namespace-for % minor) ["0.16.0" "0.17.0"])
        check "test { try @import(\"std\").testing.expect(@import(\"builtin\").zig_version.minor == 17); }"]
    (is (= [16 17] (map #(eval-in % '(minor)) [old new])))
    (is (= 17 (eval-in old '(zig-deps {:zig/version "0.17.0"}) minor '(minor))))
    (is (= {:pass true} (zigtest/run-zig-test check (ns-name new))))))

(deftest the-setting-is-the-default-for-later-definitions
  (is (= [17 16]
         (support/in-jvm {:options ["-Dclj-zig.zig-version=0.17.0"]}
                         minor
                         '(def before (minor))
                         '(System/clearProperty "clj-zig.zig-version")
                         minor
                         '[before (minor)]))))

(def ^:private handles
  '[(defz Flat "const Flat = struct { small: u8, n: i64, rest: [2]f32 = .{ 0, 0 } };")
    (defz Deep "const Deep = struct { items: []const u8 };")
    (defz Hidden "const Hidden = opaque {};")
    (defz made "var flat: Flat = .{ .small = 1, .n = 7 }; var deep: Deep = .{ .items = \"abc\" };")
    (defnz make-flat [:ret [:handle Flat]] "return &flat;")
    (defnz make-deep [:ret [:handle Deep]] "return &deep;")
    (defnz make-hidden [:ret [:handle Hidden]] "return @ptrCast(&deep);")
    (defnz read-flat [h [:handle Flat] :ret :i64] "return h.n + h.small;")
    (defnz read-deep [h [:handle Deep] :ret :usize] "return h.items.len;")
    (defnz read-hidden [h [:handle Hidden] :ret :bool] "return @intFromPtr(h) != 0;")])

(deftest only-flat-data-crosses-between-releases
  (let [both (mapv #(apply namespace-for % handles) ["0.16.0" "0.17.0"])]
    (doseq [maker both
            reader both
            :let [pass #((ns-resolve reader (symbol (str "read-" %))) ((ns-resolve maker (symbol (str "make-" %)))))]]
      (is (= 8 (pass "flat")))
      (if (= maker reader)
        (is (= [3 true] [(pass "deep") (pass "hidden")]))
        (doseq [kind ["deep" "hidden"]]
          (is (= :clj-zig/stale-handle (code (pass kind))))
          (is (str/includes? (message (pass kind)) ":zig/version")))))))

(deftest a-private-deinit-is-called
  (is (= 1 (eval-in (namespace-for "0.17.0")
                    '(defz Box "var closed: u8 = 0;
                                const Box = struct { n: u8, fn deinit(_: *Box) void { closed += 1; } };")
                    '(defnz box [:ret [:owned [:handle Box]]] "return std.heap.c_allocator.create(Box) catch unreachable;")
                    '(defnz closes [:ret :u8] "return closed;")
                    '(.close (box))
                    '(closes)))))

(deftest source-for-an-earlier-release-says-what-to-set
  (let [advice "Set :zig/version \"0.16.0\" in zig-deps"
        aged #(update (package %1 %2) (str %1 "/build.zig.zon") str/replace ".paths" ".minimum_zig_version = \"0.15.2\", .paths")
        repl (session (write! (temp-dir)
                              (merge {"old.zig" "pub const dashes = \"-\" ** 3;"}
                                     (aged "script" {:script "b.somethingOld(target, optimize);"})
                                     (aged "code" {:script "_ = b.addModule(\"code\", .{ .root_source_file = b.path(\"root.zig\"), .target = target, .optimize = optimize });"
                                                   :files {"root.zig" "pub const n = @import(\"std\").something_old;"}}))))
        advised? #(str/includes? (message (said (repl %))) advice)]
    (repl '(zig-deps {:zig/version "0.17.0"}))
    (doseq [form '[(defnz f [:ret :u8] "const c = @cImport(@cInclude(\"math.h\")); return c.FP_NAN;")
                   (defnz f [:ret :u8] "const zeros = [_]u8{0}**3; return zeros[0];")
                   (defnz f [:ret :u8] "return @typeInfo(struct {}).@\"struct\".fields.len;")
                   (importz {:zig/file "old.zig"})
                   (defnz f {:zig/packages {"script" {:path "script"}}} [:ret :void] "")
                   (defnz f {:zig/packages {"code" {:path "code"}}} [:ret :u8] "return @import(\"code\").n;")]]
      (is (advised? form) (pr-str form)))
    (testing "but not for a slip beside such a package"
      (is (not (advised? '(defnz f {:zig/packages {"code" {:path "code"}}} [:ret :u8] "return nothing;")))))))

(deftest a-jar-loads-whatever-the-default-is
  (let [project (write! (temp-dir) {"m.zig" ""})]
    (projects/bake! project 'named {} '(zig-deps {:zig/version "0.17.0"}) minor)
    (projects/bake! project 'unnamed {} '(zig-deps {:zig/modules {"m" {:path "../m.zig" :zig/version "0.16.0"}}}) minor)
    (doseq [default ["0.16.0" "0.17.0"]]
      (is (= {:value [17 16] :started-a-process? false}
             (consumer/run {:paths [(projects/jar project)] :env {"CLJ_ZIG_ZIG_VERSION" default}}
                           '(require 'named 'unnamed)
                           '[(named/minor) (unnamed/minor)]))))
    (testing "and is stale once its namespace names another release"
      (write! project {"src/named.clj" (str/replace (slurp (str project "/src/named.clj")) "0.17.0" "0.16.0")})
      (is (= :clj-zig/stale-bake (projects/in-place project '(code (require 'named))))))))

(deftest the-runtime-builds-for-macos
  (is (= ["macos-aarch64"]
         (->> (projects/bake! (temp-dir) 'abroad {:targets [{:id "macos-aarch64" :triple "aarch64-macos"}]}
                              '(zig-deps {:zig/version "0.17.0"})
                              '(defnz echo [text :string :ret :string] "return std.heap.c_allocator.dupe(u8, text[1..]) catch unreachable;"))
              :libraries
              (map :target)))))
