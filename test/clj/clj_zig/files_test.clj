(ns clj-zig.files-test
  "Bodies in files, and all that they reach: imports, modules, C headers and libraries."
  (:require
   [clj-zig :as zig]
   [clj-zig.compile :as compile]
   [clj-zig.support :as support :refer [code failure load! message temp-dir write!]]
   [clojure.java.io :as io]
   [clojure.string :as str]
   [clojure.test :refer [deftest is testing]])
  (:import
   (java.util.zip ZipEntry ZipOutputStream)))

(def ^:private library
  {"my/text_lib.clj" "(ns my.text-lib (:require [clj-zig.core :refer :all]))
                      (deftypez Size [w :u8])
                      (defnz shout \"Inferred.\")
                      (defnz half-of [size Size :ret :u8])"
   "my/text_lib.zig" "const std = @import(\"std\");
                      //! clj-zig: my.text-lib
                      const note = \"fn shout(wrong: u8) {\"; // fn shout() }
                      pub const factor = 2;
                      pub fn shout(
                          gpa: std.mem.Allocator, // the arena
                          s: []const u8,
                          n: ?u8,
                      ) ![]u8 {
                          return std.ascii.allocUpperString(gpa, s[0 .. n orelse return error.NoLength]);
                      }
                      fn half_of(size: Size) u8 { return @import(\"util/math.zig\").divide(size.w); }"
   "my/util/math.zig" "pub fn divide(n: u8) u8 { return n / @import(\"../text_lib.zig\").factor; }"})

(def ^:private calls '[(my.text-lib/shout "abc" 2) (my.text-lib/shout "" nil) (my.text-lib/half-of {:w 8})])

(defn- jar-of [files]
  (let [jar (io/file (temp-dir) "lib.jar")]
    (with-open [out (ZipOutputStream. (io/output-stream jar))]
      (doseq [[^String path text] files]
        (.putNextEntry out (ZipEntry. path))
        (io/copy text out)))
    jar))

(deftest the-namespaces-own-file-is-found-however-the-namespace-is-loaded
  (let [dir (write! (temp-dir) library)]
    (doseq [[paths loading] [[[] (list 'load-file (str dir "/my/text_lib.clj"))]
                             [[dir] '(require 'my.text-lib)]
                             [[(jar-of library)] '(require 'my.text-lib)]
                             [[dir] (list 'binding '[*file* "NO_SOURCE_PATH"] (list 'load-string (library "my/text_lib.clj")))]]]
      (is (= ["AB" :NoLength 4] (support/in-jvm {:paths paths} loading calls))))))

(deftest inference-reads-ordinary-zig
  (let [dir (write! (temp-dir)
                    {"a.clj" "(deftypez P [x :u8]) (defnz f) (defnz g) (defnz h) [#'f #'g #'h]"
                     "a.zig" "const Allocator = @import(\"std\").mem.Allocator;
                              const Thing = struct { n: u8, fn f(self: Thing) u8 { return self.n; } };
                              const E = error{Bad};
                              pub fn f(a: [2]f32, b: []i64, noalias c: *const P, d: ?*u8, e: *Thing) E!?P { _ = .{ a, b, d, e }; return c.*; }
                              pub fn g(gpa: Allocator, words: []const []const u8) error{OutOfMemory}![][]const u8 { return gpa.dupe([]const u8, words); }
                              pub export fn h(_: c_int) callconv(.c) void {}"})
        [f g h] (load! dir "a.clj")]
    (is (= '[a [:array 2 :f32] b [:slice :i64] c [:ptr :const P] d [:optional [:ptr :u8]] e [:handle Thing] :ret [:error-union E [:nilable P]]]
           (zig/signature f)))
    (is (= ["a" "b"] (g ["a" "b"])))
    (is (nil? (h 1)))))

(deftest inference-reads-function-pointers
  (let [dir (write! (temp-dir)
                    {"a.clj" "(defnz f)"
                     "b.clj" "(defnz f)"
                     "a.zig" "pub fn f(keep: *const fn (n: u8, []const u8) anyerror!bool, done: ?*const fn () void) !bool {
                                  if (done) |tell| tell();
                                  return keep(1, \"a\");
                              }"
                     "b.zig" "pub fn f(_: *@import(\"std\").ArrayList(u8)) void {}"})
        f (load! dir "a.clj")]
    (is (= '[keep [:fn [:u8 :string] [:error-union anyerror :bool]] done [:nilable [:fn [] :void]] :ret [:error-union anyerror :bool]]
           (zig/signature f)))
    (is (true? (f #(= [1 "a"] %&) nil)))
    (is (= :clj-zig/unsupported-handle (code (load! dir "b.clj"))))))

(deftest the-exported-name-may-be-the-functions-own
  (let [f (load! (write! (temp-dir) {"a.clj" "(defnz f [n :u8 :ret :u8] {:zig/file \"f.zig\" :zig/symbol \"f\"})"
                                     "f.zig" "pub fn f(n: u8) u8 { return n + 1; }"})
                 "a.clj")]
    (is (= ["f" 2] [(zig/symbol f) (f 1)]))))

(deftest an-edit-to-any-reached-file-runs-at-the-next-evaluation
  (let [dir (temp-dir)
        ns (support/fresh-ns)
        value #(binding [*ns* ns] ((load-file (str dir "/a.clj"))))]
    (write! dir {"a.clj" "(zig-deps {:c/include-path \"include\" :zig/modules {\"m\" {:path \"mod/root.zig\"}}})
                          (defz helper {:zig/file \"lib/helper.zig\"})
                          (defnz f [:ret [:array 5 :u8]] {:zig/file \"f.zig\"})"
                 "f.zig" "const c = @import(\"outer.h\");
                          fn f() [5]u8 { return .{ @import(\"one.zig\").n, @embedFile(\"data.bin\")[0], c.N, @import(\"m\").n, helper }; }"
                 "one.zig" "pub const n = @import(\"sub/two.zig\").n;"
                 "lib/helper.zig" "const helper = @import(\"h.zig\").n;"
                 "include/outer.h" "#include \"inner.h\"\n"
                 "mod/root.zig" "pub const n = @import(\"deep/n.zig\").n;"})
    (let [files (fn [[a b c d e]] {"sub/two.zig" (str "pub const n = " a ";") "data.bin" (byte-array [b]) "include/inner.h" (str "#define N " c "\n")
                                   "mod/deep/n.zig" (str "pub const n = " d ";") "lib/h.zig" (str "pub const n = " e ";")})]
      (doseq [edited (reductions #(assoc %1 %2 1) [0 0 0 0 0] (range 5))]
        (write! dir (files edited))
        (is (= edited (value)))))
    (is (= [{:name "m" :status :local}] (map #(dissoc % :fingerprint) (zig/modules (ns-resolve ns 'f)))))))

(deftest a-file-may-have-a-byte-order-mark-and-crlf-but-no-other-encoding
  (let [text "//! Doc.\r\nfn f() []const u8 {\r\n    return \"é\";\r\n}\r\n"
        run #((load! (write! (temp-dir) {"a.clj" "(defnz f [:ret :string])" "a.zig" %}) "a.clj"))]
    (is (= "é" (run (str "\uFEFF" text)) (run (str/replace text "\n" ""))))
    (doseq [[encoding named] {"UTF-16" "UTF-16BE" "UTF-16LE" "UTF-16LE" "UTF-32" "UTF-32BE" "ISO-8859-1" "line 3"}]
      (is (= :clj-zig/unsupported-encoding (code (run (.getBytes text encoding)))))
      (is (str/includes? (message (run (.getBytes text encoding))) named)))))

(deftest files-serve-streams-and-several-arities
  (is (= [[2 1] 0]
         (load! (write! (temp-dir)
                        {"a.clj" "(deftypez Down [n :u8] {:clj-zig/iter {:next \"next\" :deinit \"deinit\"}})
                                  (defnz f ([:ret :u8] {:zig/file \"f.zig\" :zig/fn \"zero\"})
                                           ([n :u8 :ret [:stream :u8 of Down]] {:zig/file \"f.zig\"}))
                                  [(vec (f 2)) (f)]"
                         "f.zig" "var state: Down = undefined;
                                  fn zero() u8 { return 0; }
                                  fn f(n: u8) *Down { state.n = n; return &state; }
                                  fn next(d: *Down) ?u8 { if (d.n == 0) return null; d.n -= 1; return d.n + 1; }
                                  fn deinit(_: *Down) void {}"})
                "a.clj"))))

(deftest a-raw-file-follows-the-c-convention
  (let [dir (write! (temp-dir)
                    {"a.clj" "(zig-deps {:zig/track-allocations true})
                              (deftypez Named [name :string n :u8])
                              (deftypez It [n :u8] {:clj-zig/iter {:next \"n\" :deinit \"d\"}})
                              (defmacro raw [name signature] `(defnz ~name ~signature {:zig/file \"raw.zig\" :zig/raw true :zig/symbol ~(str name)}))
                              (raw scale [x :f32 k :u8 xs [:slice :const :f64] :ret :f64])
                              (raw copy [s :string :ret :string])
                              (raw named [n :u8 :ret [:error-union anyerror Named]])
                              (raw boxed [:ret [:optional :i32]])
                              (raw down [:ret [:stream :u8 of It]])
                              [(scale 0.5 200 [3]) (copy \"abc\") (named 1) (named 0) (boxed) (vec (down))]"
                     "raw.zig" "const heap = @import(\"std\").heap.c_allocator;
                                const Wire = extern struct { name: [*]u8, len: usize, n: u8 };
                                export fn scale(x: f32, k: u8, xs: [*]const f64, n: usize) f64 { return x * @as(f32, @floatFromInt(k)) * xs[n - 1]; }
                                export fn copy(s: [*]const u8, n: usize, address: *usize, count: *usize) void {
                                    address.* = @intFromPtr((heap.dupe(u8, s[0..n]) catch unreachable).ptr);
                                    count.* = n;
                                }
                                export fn copy__free(s: [*]u8, n: usize) void { heap.free(s[0..n]); }
                                export fn named(n: u8, name: [*]u8, len: *usize, out: *Wire) void {
                                    len.* = if (n == 0) 4 else 0;
                                    if (n == 0) return @memcpy(name, \"Zero\");
                                    out.* = .{ .name = (heap.dupe(u8, \"x\") catch unreachable).ptr, .len = 1, .n = n };
                                }
                                export fn named__free(w: *const Wire) void { heap.free(w.name[0..w.len]); }
                                export fn boxed() ?*const i32 { return &-7; }
                                export fn down() *u8 { const n = heap.create(u8) catch unreachable; n.* = 2; return n; }
                                export fn down__next(n: *u8, out: *u8) bool { out.* = n.*; n.* -|= 1; return out.* > 0; }
                                export fn down__free(n: *u8) void { heap.destroy(n); }"})
        before (zig/live-allocations)]
    (is (= [300.0 "abc" {:name "x" :n 1} :Zero -7 [2 1]] (load! dir "a.clj")))
    (is (= before (zig/live-allocations)))))

(deftest a-c-library-is-linked-from-a-relative-path
  (let [dir (temp-dir)]
    (compile/compile! {:source "export fn answer() c_int { return 42; }"
                       :source-path (str dir "/answer.zig")
                       :library-path (str dir "/libs/libanswer." (compile/dynamic-library-extension))})
    (write! dir {"inc/answer.h" "int answer(void);\n"
                 "a.clj" "(defnz f {:c/link [\"answer\" \"m\"] :c/link-path \"libs\" :c/include-path \"inc\"} [:ret :i32]
                            \"const c = @import(\\\"answer.h\\\"); return c.answer();\")"})
    (is (= 42 ((load! dir "a.clj"))))))

(deftest options-reach-the-compiler-from-each-place
  (let [probe "const b = @import(\\\"builtin\\\");
               const Mode = @TypeOf(b.mode);
               const mode = switch (b.mode) { Mode.ReleaseSmall => \\\"ReleaseSmall\\\", Mode.Debug => \\\"Debug\\\", else => \\\"\\\" };
               return .{ mode, b.cpu.model.name, if (b.single_threaded) \\\"single\\\" else \\\"\\\" };"
        result (load! (write! (temp-dir)
                              {"a.clj" (str "(zig-deps {:zig/optimize :ReleaseSmall :zig/single-threaded true :zig/pic true})
                                             (defnz f [:ret [:array 3 :string]] \"" probe "\")
                                             (defnz g {:zig/optimize :Debug :zig/cpu \"baseline\" :zig/stack-check true} [:ret [:array 3 :string]] \"" probe "\")
                                             [(f) (g)]")})
                      "a.clj")]
    (is (= [["ReleaseSmall" "single"] ["Debug" "single"]] (map (juxt first last) result)))
    (is (apply not= (map second result)))))

(deftest a-compile-error-is-at-the-users-line
  (let [dir (temp-dir)
        told (fn [files]
               (let [data (failure (load! (write! dir files) "core.clj"))]
                 (is (= :zig/compile-failed (:error/code data)))
                 [(str/replace (str (:file data)) (str dir "/") "") (:line data) (:column data) (:zig/stderr data)]))
        place (comp pop told)]
    (testing "in a body, through its escapes, in a file with CRLF"
      (is (= ["core.clj" 3 34 "core.clj:3:34: error: use of undeclared identifier 'nope'\n  \"_ = \\\"é\\\\n\\u0041\\\";\\n\\treturn nope;\")\n                                 ^"]
             (told {"core.clj" ";; \"return nope;\"\r\n(defnz f [:ret :u8]\r\n  \"_ = \\\"é\\\\n\\u0041\\\";\\n\\treturn nope;\")"}))))
    (testing "in the right one of two equal bodies"
      (is (= ["core.clj" 3 36] (place {"core.clj" "(defnz f\n  ([a :u8 :ret :u8] \"return a;\")\n  ([a :u64 _ :u8 :ret :u8] \"return a;\")\n)"}))))
    (testing "in a defz, a body's file, an import and a module"
      (is (= ["core.clj" 2 22] (place {"core.clj" "(defz d \"const a = 1;\n  fn g() u8 { return nope; }\")\n(defnz f [:ret :u8] \"return g();\")"})))
      (is (= ["core.zig" 2 12] (place {"core.clj" "(defnz f)" "core.zig" "fn f() u8 {\n    return 256;\n}"})))
      (is (= ["u.zig" 1 15] (place {"core.zig" "fn f() u8 { return @import(\"u.zig\").n; }" "u.zig" "pub const n = nope;"})))
      (is (= ["m/u.zig" 1 15] (place {"core.clj" "(defnz f {:zig/modules {\"m\" {:path \"m/u.zig\"}}} [:ret :u8] \"return @import(\\\"m\\\").n;\")"
                                      "m/u.zig" "pub const n = nope;"})))
      (is (= [:module "m"] ((juxt :zig/origin :zig/module) (failure (load! dir "core.clj"))))))
    (testing "when it arises inside std, or from a bracket"
      (is (= ["core.clj" 2 19] (place {"core.clj" "(defnz f [:ret :void]\n  \"std.debug.print(\\\"{d}\\\", .{});\")"})))
      (is (= ["core.clj" 2 14] (place {"core.clj" "(defnz f [:ret :void]\n  \"if (true) { return;\")"}))))
    (testing "and one in the wrapper is told by the signature"
      (is (re-find #"^core.clj:2:1: error: unused function parameter(?s).*`max-len :u8` of the signature"
                   (peek (told {"core.clj" "\n(defnz f [max-len :u8 :ret :void] \"\")"}))))
      (is (re-find #"(?s)needs the file to have `fn f\(s: \[\]const u8\) u8`.*core.zig:1:9: note"
                   (peek (told {"core.clj" "(defnz f [s :string :ret :u8])" "core.zig" "fn f(s: u8) u8 { return s; }"})))))
    (is (re-find #"undefined symbol: nowhere" (message (support/evaluate '(defnz f [:ret :u8] "return struct { extern fn nowhere() u8; }.nowhere();")))))
    (is (re-find #"body of f:2:8: error" (message (support/evaluate '(defnz f [:ret :u8] "_ = 1;\nreturn nope;")))))))

(deftest building-ahead-changes-neither-results-nor-when-errors-are-thrown
  (let [ns (support/fresh-ns)
        dir (write! (temp-dir)
                    {"a.clj" "(defz k \"const k = 1;\")
                              (defnz a [:ret :u8] \"return k;\")
                              (defnz b [:ret :u8] \"return k + 1;\")
                              (when true (defz k \"const k = 10;\"))
                              (defnz c [:ret :u8] \"return k + 2;\")
                              (def before-the-error true)
                              (defnz d [:ret :u8] \"broken\")
                              (defnz e [:ret :u8] \"return k;\")"})]
    (is (= 7 (:line (failure (binding [*ns* ns] (load-file (str dir "/a.clj")))))))
    (is (= [1 2 12 true nil] (support/eval-in ns '[(a) (b) (c) before-the-error (resolve 'e)])))
    (is (= [:compiled :compiled :compiled] (map #(zig/status (ns-resolve ns %)) '[a b c])))))

(deftest a-file-imports-from-above-its-folder
  (let [forms '[(importz "up.zig")
                (defnz again [:ret :i64] {:zig/file "up.zig" :zig/fn "up"})
                (defnz seen [:ret :i64] "return @import(\"../shared/count.zig\").n;")
                [(up) (again) (seen)]]
        dir (write! (temp-dir)
                    {"shared/count.zig" "pub var n: i64 = @embedFile(\"start.txt\").len;"
                     "shared/start.txt" "four"
                     "app/up.zig" "pub fn up() i64 { const c = @import(\"../shared/count.zig\"); c.n += 1; return c.n; }"
                     "app/lib.clj" (support/forms-text forms)})]
    (is (= [5 6 6] (load! dir "app/lib.clj")))))
