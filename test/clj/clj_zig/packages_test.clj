(ns clj-zig.packages-test
  "Zig packages, used through their own build scripts."
  (:require
   [clj-zig.consumer :as consumer]
   [clj-zig.projects :as projects :refer [package said session]]
   [clj-zig.support :refer [code failure message temp-dir write!]]
   [clojure.string :as str]
   [clojure.test :refer [are deftest is testing]]))

(def ^:private tally
  "It has options, generated code, a dependency, C sources and a module named `c`."
  (package "vendor/tally"
           {:dependencies ".base = .{ .path = \"../base\" }"
            :script "const options = b.addOptions();
                     options.addOption(i32, \"step\", b.option(i32, \"step_size\", \"\") orelse 1);
                     options.addOption(bool, \"loud\", b.option(bool, \"is-loud\", \"\") orelse false);
                     options.addOption([]const []const u8, \"words\", b.option([]const []const u8, \"words\", \"\") orelse &.{});
                     const Pace = enum { fast, slow_one };
                     options.addOption(Pace, \"pace\", b.option(Pace, \"pace\", \"\") orelse .fast);
                     const m = b.addModule(\"counting\", .{ .root_source_file = b.path(\"root.zig\"), .target = target, .optimize = optimize });
                     m.addOptions(\"options\", options);
                     m.addAnonymousImport(\"c\", .{ .root_source_file = b.addWriteFiles().add(\"c.zig\", \"pub extern fn add(c_int) c_int;\") });
                     m.addImport(\"base\", b.dependency(\"base\", .{ .target = target, .optimize = optimize }).module(\"base\"));
                     m.addCSourceFile(.{ .file = b.path(\"add.c\"), .flags = &.{\"-fvisibility=hidden\"} });"
            :files {"root.zig" "pub const options = @import(\"options\");
                                pub const base = @import(\"base\").n;
                                pub fn bump() i32 { return @import(\"c\").add(options.step); }"
                    "add.c" "static int n; volatile int minus = -1;\nint add(int k) { return n += k + (minus << 1) + 2; }\n"}}))

(def ^:private base
  (package "vendor/base"
           {:script "const m = b.addModule(\"base\", .{ .root_source_file = b.path(\"root.zig\"), .target = target, .optimize = optimize });
                     m.addAnonymousImport(\"c\", .{ .root_source_file = b.path(\"c.zig\") });"
            :files {"root.zig" "pub const n = @import(\"c\").n;" "c.zig" "pub const n = 100;"}}))

(def ^:private program
  '[(zig-deps {:zig/packages {"tally" {:path "../vendor/tally"
                                       :module "counting"
                                       :options {:step-size 3 :is-loud true :pace :slow-one :words [:a "\"é\\\n"]}}
                              "base" {:path "../vendor/base"}}
               :zig/modules {"c" {:path "../vendor/plain.zig"}}})
    (defnz bump! [:ret :i32] "return @import(\"tally\").bump();")
    (deftypez Facts [loud :bool word :string pace :string sum :i32])
    (defnz facts [:ret Facts]
      "const tally = @import(\"tally\");
       return .{ .loud = tally.options.loud, .word = tally.options.words[1], .pace = @tagName(tally.options.pace),
                 .sum = tally.base + @import(\"c\").n };")])

(def ^:private facts {:loud true :word "\"é\\\n" :pace "slow_one" :sum 201})

(deftest packages-are-built-as-their-authors-meant-and-baked
  (let [project (write! (temp-dir) (merge tally base {"vendor/plain.zig" "pub const n = @import(\"base\").n + 1;" "src/x" ""}))
        repl (session (str project "/src"))]
    (is (str/includes? (said (apply repl program)) "Running the build.zig of base, tally"))
    (is (= [3 6 facts] (repl '[(bump!) (bump!) (facts)])))
    (testing "an edit to a body resolves nothing, and keeps the state of their C"
      (is (not (str/includes? (said (repl '(defnz bump! [:ret :i32] "return -@import(\"tally\").bump();"))) "build.zig")))
      (is (= -9 (repl '(bump!)))))
    (testing "a consumer needs none of them"
      (apply projects/bake! project 'packaged {} program)
      (is (= {:value [3 6 facts] :started-a-process? false}
             (consumer/run {:paths [(projects/jar project)]}
                           '(require 'packaged)
                           '[(packaged/bump!) (packaged/bump!) (packaged/facts)]))))
    (testing "an edit to a package is picked up"
      (write! project {"vendor/base/c.zig" "pub const n = 200;"})
      (said (repl (last program)))
      (is (= 401 (:sum (repl '(facts)))))
      (is (= :clj-zig/stale-bake (projects/in-place project '(code ((requiring-resolve 'packaged/facts)))))))
    (testing "a module that is not there"
      (write! project (update tally "vendor/tally/build.zig" str/replace "counting" "renamed"))
      (let [data (failure (said (repl (last program))))]
        (is (= :clj-zig/package-failed (:error/code data)))
        (is (= "error: the package tally has no module named counting. It has: renamed" (:zig/stderr data)))))))

(deftest bad-packages-are-refused
  (let [repl (session (temp-dir))]
    (are [expected packages] (= expected (code (repl (list 'defnz 'f {:zig/packages packages} [:ret :void] ""))))
      :clj-zig/bad-option ["a"]
      :clj-zig/bad-package {:a {:path "a"}}
      :clj-zig/bad-package {"std" {:path "a"}}
      :clj-zig/bad-package {"a" "a"}
      :clj-zig/bad-package {"a" {}}
      :clj-zig/bad-package {"a" {:path "a" :url "file:///a"}}
      :clj-zig/bad-package {"a" {:url "--help"}}
      :clj-zig/bad-package {"a" {:path "a" :options {:x {}}}}
      :clj-zig/bad-package {"a" {:path "a" :options {:target "x86"}}}
      :clj-zig/package-not-found {"a" {:path "a"}})
    (is (str/includes? (message (repl '(zig-deps {:zig/packages {"a" {:path "a" :option {}}}}))) "Did you mean :options?"))))
