(ns lanes.targets-test
  "Every feature of the runtime bakes for every target."
  (:require
   [clj-zig :as zig]
   [clj-zig.bake :as bake]
   [clj-zig.consumer :as consumer]
   [clj-zig.support :as support]
   [clojure.java.io :as io]
   [clojure.set :as set]
   [clojure.string :as str]
   [clojure.test :refer [deftest is testing]]
   [lanes.binaries :as binaries]
   [lanes.checkout :as checkout])
  (:import
   (cljzig.base.debug DebugInfo)
   (cljzig.building.cache Cache)
   (cljzig.building.compiler Linkage Recipe Target ZigBuild ZigBuild$Rewrite)
   (cljzig.building.ir GlobalSlots)
   (cljzig.building.toolchain Toolchain)
   (cljzig.model.options Options)
   (java.util TreeMap)))

(def ^:private sources
  {"features.clj"
   (support/forms-text
     '[(ns features (:require [clj-zig.core :refer :all]))
       (zig-deps {:zig/modules {"digits" {:path "digits/root.zig"}} :zig/stack-check true :zig/panic-fn "told"})
       (defunionz Expr [num :i64 sum [:slice :const Expr]])
       (defrecordz Report [text :string expr Expr])
       (deftypez Countdown [n :u8] {:clj-zig/iter {:next "tick" :deinit "stop"}})
       (defz support
         "const heap = std.heap.c_allocator;
          const Tally = struct { n: u8 };
          fn told(message: []const u8) void { std.log.err(\"{s}\", .{message}); }
          fn tick(c: *Countdown) ?u8 { c.n -|= 1; return if (c.n == 0) null else c.n; }
          fn stop(c: *Countdown) void { heap.destroy(c); }")
       (defnz report {:zig/track-allocations true}
         [e Expr f [:fn [Expr] :i64] arena :arena :ret [:error-union anyerror [:owned Report]]]
         "if (e != .num) @panic(\"no number\");
          const text = try std.fmt.allocPrint(arena, \"{d}\", .{f(e)});
          if (text.len > @import(\"digits\").most) std.debug.print(\"{s} is long\\n\", .{text});
          return .{ .text = try heap.dupe(u8, text), .expr = .{ .sum = try heap.dupe(Expr, &.{e}) } };")
       (defnz tally [n :u8 :ret [:owned [:handle Tally]]]
         "const t = heap.create(Tally) catch unreachable; t.n = n; return t;")
       (defnz countdown [t [:handle Tally] :ret [:stream :u8 of Countdown]]
         "const c = heap.create(Countdown) catch unreachable; c.n = t.n; return c;")
       (defnz twice [x :f64 :ret :f64] {:zig/file "raw.zig" :zig/raw true :zig/symbol "twice"})])
   "raw.zig" "export fn twice(x: f64) f64 { return 2 * x; }"
   "digits/root.zig" "pub const most = 9;"})

(def ^:private suffixes
  "Of the exports that the JVM looks up, beside each function's own."
  '{features/report ["__free"]
    features/tally ["__layout_0" "__close_0"]
    features/countdown ["__layout_0" "__next" "__close" "__free"]
    features/twice ["__raw" "__raw__exports"]})

(def ^:private kinds
  {"linux-x86_64" [:elf :x86_64]
   "linux-x86_64-v3" [:elf :x86_64]
   "linux-x86_64-musl" [:elf :x86_64]
   "linux-x86_64-musl-v3" [:elf :x86_64]
   "linux-aarch64" [:elf :aarch64]
   "linux-aarch64-musl" [:elf :aarch64]
   "macos-x86_64" [:mach-o :x86_64]
   "macos-aarch64" [:mach-o :aarch64]
   "windows-x86_64" [:pe :x86_64]
   "windows-aarch64" [:pe :aarch64]})

(defn- bake-in-a-new-folder! []
  (let [project (support/write! (support/temp-dir) sources)
        out (io/file project "out")]
    (remove-ns 'features)
    (support/load! project "features.clj")
    {:project project
     :out out
     :libraries (for [library (bake/bake! {:ns 'features :out out :x86-64-v3 true})]
                  (merge library (binaries/describe (:library library))))}))

(def ^:private baked (delay (bake-in-a-new-folder!)))

(deftest each-function-has-a-stripped-library-of-each-targets-kind
  (is (= (set (for [function (keys suffixes) [target kind] kinds] [function target kind true true]))
         (set (map (juxt :var :target (juxt :format :architecture) :library? :stripped?) (:libraries @baked))))))

(deftest each-library-exports-what-the-jvm-looks-up-and-no-allocator
  (doseq [{:keys [var target exports]} (:libraries @baked)
          :let [own (zig/symbol (resolve var))]]
    (testing (str var " for " target)
      (is (= [] (remove exports (list* "clj_zig_library" own (map #(str own %) (suffixes var))))))
      (is (empty? (set/intersection exports #{"malloc" "calloc" "realloc" "free"}))))))

(deftest linux-libraries-need-only-musl-or-glibc-2-17
  (doseq [{:keys [var target format needs versions]} (:libraries @baked)
          :when (= :elf format)]
    (testing (str var " for " target)
      (if (str/includes? target "musl")
        (is (= [#{"libc.so"} #{}] [needs versions]))
        (is (<= (apply max (map #(parse-long (second (re-find #"^GLIBC_2\.(\d+)" %))) versions)) 17))))))

(deftest no-dylib-takes-a-pthread-key-of-its-own
  (doseq [{:keys [target format thread-locals? exports]} (:libraries @baked)
          :when (= :mach-o format)]
    (is (false? thread-locals?) target)
    (is (contains? exports "clj_zig_thread_key") target)))

(defn- misplaced [{:keys [thread-block thread-local-offsets]}]
  (remove #(< % thread-block) thread-local-offsets))

(deftest thread-locals-lie-inside-their-block-on-windows-for-aarch64
  (let [libraries (filter #(= "windows-aarch64" (:target %)) (:libraries @baked))]
    (is (seq (mapcat :thread-local-offsets libraries)))
    (is (empty? (mapcat misplaced libraries))))
  (testing "as they do not in a stripped build"
    (let [folder (support/write! (support/temp-dir)
                                 {"a.zig" "threadlocal var a: u64 = 1; threadlocal var b: u64 = 2;
                                           export fn f() u64 { a +%= b; b +%= a; return b; }"})]
      (checkout/zig! folder "build-lib" "-dynamic" "-OReleaseFast" "-fstrip" "-fno-compiler-rt" "-target" "aarch64-windows" "a.zig")
      (is (seq (misplaced (binaries/describe (io/file folder "a.dll"))))))))

(defn- build [triple source portable]
  (ZigBuild/run (Recipe. "unit.zig" (TreeMap. {"unit.zig" (.getBytes source)})
                         Options/NONE (Linkage. (TreeMap.) [] [] [] "") (Target/portable triple triple) portable)
                (Toolchain/get)
                (Cache.)))

(deftest a-large-frame-on-aarch64-takes-the-stack-a-page-at-a-time
  (let [one-page (map unchecked-byte [0xff 0x07 0x40 0xd1]) ; sub sp, sp, #4096
        source "export fn f() void { var room: [4 << 20]u8 = undefined; @import(\"std\").mem.doNotOptimizeAway(&room); }"]
    (doseq [triple ["aarch64-linux-gnu" "aarch64-macos"]
            :let [[library again] (repeatedly 2 #(seq (.library (build triple source true))))]]
      (is (some #{one-page} (partition 4 library)) triple)
      (is (true? (= library again)) "and is the same each time"))))

(defn- panic-lines
  "The lines of `source` from which a local build for `triple` calls the panic handler."
  [triple source]
  (let [result (build triple source false)
        folder (support/write! (support/temp-dir) {"a.dylib" (.library result) DebugInfo/OBJECT (.object result)})
        info (.orElseThrow (DebugInfo/read (.toPath (io/file folder "a.dylib"))))]
    (set (for [address (range (count (.library result)))
               :let [[innermost & callers] (.linesAt info address)]
               :when (some-> innermost .file (str/ends-with? "panic.zig"))
               caller callers
               :when (= "unit.zig" (ZigBuild/nameInRecipe (.file caller)))]
           (.line caller)))))

(deftest each-failed-check-in-a-dylib-has-its-own-line
  (doseq [triple ["x86_64-macos" "aarch64-macos"]]
    (is (= #{2 3 4} (panic-lines triple "export fn f(a: u8, b: u8) u8 {
                                           const sum = a + b;
                                           const more = sum + 7;
                                           return more / b;
                                         }")))))

(deftest a-library-with-lasting-globals-links-for-macos-and-windows
  (doseq [triple ["x86_64-macos" "aarch64-macos" "aarch64-windows"] quick [true false]
          :let [source "var n: u8 = 1; var p = &n; threadlocal var t: u8 = 2; var step: *const fn () u8 = &g;
                        fn g() u8 { return t; }
                        export fn f() u8 { t += p.*; return step(); }"
                recipe (Recipe. "unit.zig" (TreeMap. {"unit.zig" (.getBytes source)})
                                Options/NONE (Linkage. (TreeMap.) [] [] [] "") (Target/portable triple triple) false quick false)
                rewrite (reify ZigBuild$Rewrite
                          (apply [_ ir]
                            (GlobalSlots/of ir (filterv #(re-matches #"unit\.(n|p|t|step|g)" (.name %)) (.nodes ir)) false quick)))
                result (ZigBuild/run recipe rewrite (Toolchain/get) (Cache.))
                file (io/file (support/write! (support/temp-dir) {"library" (.library result)}) "library")]]
    (is (= [(if quick "QUICK" "REWRITTEN") true (str/includes? triple "macos")]
           [(str (.route result)) (contains? (:exports (binaries/describe file)) "clj_zig_lasting") (some? (.object result))])
        triple)))

(deftest another-folder-bakes-the-same-bytes-for-every-target
  (let [[one other] (map (comp consumer/digests :out) [@baked (bake-in-a-new-folder!)])]
    (is (= [] (remove #(= (one %) (other %)) (keys (merge one other)))))))

(deftest this-host-finds-its-own-among-them
  (is (= ["7" {:num 3} :zig/panic [2 1] 3.0]
         (:value (consumer/run {:paths ((juxt :project :out) @baked)}
                               '(require '[features :as f])
                               '(let [{:keys [text expr]} (f/report [:num 3] (constantly 7))]
                                  [text
                                   (into {} (second expr))
                                   (code (f/report [:sum []] (constantly 7)))
                                   (vec (f/countdown (f/tally 3)))
                                   (f/twice 1.5)]))))))
