(ns clj-zig.variants-test
  "A jar has code for newer processors where that pays, and a consumer runs the best that it can."
  {:linux true
   :x86-64 true}
  (:require
   [clj-zig.consumer :as consumer]
   [clj-zig.projects :as projects]
   [clj-zig.support :as support :refer [temp-dir write!]]
   [clojure.java.io :as io]
   [clojure.string :as str]
   [clojure.test :refer [deftest is testing]])
  (:import
   (cljzig.base.host Host)
   (cljzig.building.toolchain Toolchain)))

(defn- levels [{:keys [libraries]}]
  (into (sorted-set) (map #(str/replace (:target %) (Host/id) "")) libraries))

(defn- bake! [project request & forms]
  (apply projects/bake! project 'tuned (merge {:variants nil} request) forms))

(def register-bytes
  "Of this processor's widest registers that a variant is for, as Linux reports them."
  (let [flags (set (str/split (re-find #"(?m)^flags.*" (slurp (java.io.FileReader. "/proc/cpuinfo"))) #"\s"))]
    (cond (every? flags ["avx512bw" "avx512dq" "avx512vl"]) 64
          (every? flags ["avx2" "fma" "bmi2" "aes"]) 32
          :else 16)))

(def kernel
  '[(defnz scale! [xs [:slice :f64] by :f64 :ret :void]
      "const V = @Vector(std.simd.suggestVectorLength(f64).?, f64);
       for (@as([]align(8) V, @ptrCast(xs))) |*v| v.* *= @splat(by);")
    (defnz lanes [:ret :u8] "return std.simd.suggestVectorLength(u8).?;")])

(deftest a-kernel-runs-with-this-processors-registers-unless-its-author-opts-out
  (let [project (temp-dir)
        run #(consumer/run {:paths [(projects/jar project)]}
                           '(use 'tuned)
                           '[(lanes) (reduce + (doto (double-array 96 1.0) (scale! 2)))])]
    (is (= #{"" "-v3" "-v4"} (levels (apply bake! project {} kernel))))
    (is (= {:value [register-bytes 192.0] :started-a-process? false} (run)))
    (is (str/includes? (:said (apply bake! project {} kernel)) "3 libraries, of which 3 were up to date"))
    (is (= #{""} (levels (apply bake! project {:variants false} kernel))))
    (is (= [16 192.0] (:value (run))))
    (is (= 3 (count (consumer/contents (io/file project "out")))))))

(deftest plain-code-gets-no-variant
  (let [project (temp-dir)]
    (is (= #{""}
           (levels (bake! project {}
                          '(deftypez Wide [a :f64 b :f64 c :f64 d :f64 name :string])
                          '(defz cell "const Cell = struct { n: u32 };")
                          '(defnz echo [wide Wide f [:fn [Wide] :u8] :ret [:borrowed Wide]] "_ = f(wide); return wide;")
                          '(defnz cell [text :string :ret [:error-union anyerror [:owned [:handle Cell]]]]
                             "const c = try std.heap.c_allocator.create(Cell); c.n = try std.fmt.parseInt(u32, text, 10); return c;")
                          '(defnz shown [x :f64 arena :arena :ret [:error-union anyerror :string]]
                             "return std.fmt.allocPrint(arena, \"{d}\", .{x});")))))
    (is (= 3 (count (consumer/contents (io/file project "out")))))))

(deftest a-level-is-baked-only-if-it-adds-to-the-one-below
  (is (= #{"" "-v3"} (levels (bake! (temp-dir) {} '(defnz f [x :f64 :ret :f64] "return @mulAdd(f64, x, x, x);"))))))

(deftest c-stays-as-the-repl-has-it-unless-the-variant-is-named
  (let [project (write! (temp-dir) {"src/wide.c" "int wide(void) {\n#ifdef __AVX2__\nreturn 1;\n#endif\nreturn 0; }"})
        run (fn [request]
              (bake! project request
                     '(zig-deps {:c/sources "wide.c"})
                     '(defz c "extern fn wide() c_int;")
                     '(defnz f [x :f64 :ret [:tuple :f64 :bool :bool]]
                        "return .{ @floor(x), wide() == 1, std.simd.suggestVectorLength(u8).? > 16 };"))
              (rest (projects/in-place project '((requiring-resolve 'tuned/f) 1.5))))
        v3? (< 16 register-bytes)]
    (is (= [false v3?] (run {})))
    (is (= [v3? v3?] (run {:x86-64-v3 true})))))

(deftest a-variant-that-is-named-is-baked-whatever-it-gains
  (is (= #{"" "-v4"} (levels (bake! (temp-dir) {:targets [(str (Host/id) "-v4")] :variants false} (second kernel))))))

(deftest an-import-has-the-constants-of-the-variant-that-runs
  (let [project (write! (temp-dir)
                        {"src/wide.zig" "pub const lanes: u8 = @import(\"std\").simd.suggestVectorLength(u8).?;
                                         pub fn count() u8 { return lanes; }
                                         pub fn twice(xs: *[lanes]u8) void { xs.* = @as(@Vector(lanes, u8), xs.*) *% @as(@Vector(lanes, u8), xs.*); }"})]
    (bake! project {} '(importz "wide.zig"))
    (is (= [register-bytes register-bytes] (projects/in-place project '(do (require 'tuned) (eval '[tuned/lanes (tuned/count)])))))))

(deftest a-variant-that-does-not-compile-is-left-out-with-a-notice
  (let [baked (bake! (temp-dir) {}
                     (first kernel)
                     '(defnz f [:ret :void]
                        "if (comptime std.mem.eql(u8, @import(\"builtin\").cpu.model.name, \"x86_64_v4\")) @compileError(\"too wide\");"))]
    (is (= #{"" "-v3"} (levels baked)))
    (is (re-find #"Left out the variant of tuned for .*-v4: too wide" (:said baked)))))

(def ^:private handle-types
  '(defz types
     "const V = @Vector(8, f32);
      const Fixed = struct { v: V };
      const Native = struct { v: @Vector(std.simd.suggestVectorLength(f32).?, f32) };
      const Step = struct { f: *const fn (V) V };
      fn doubled(v: V) V { return v + v; }
      fn new(value: anytype) *@TypeOf(value) {
          const p = std.heap.c_allocator.create(@TypeOf(value)) catch unreachable;
          p.* = value;
          return p;
      }"))

(deftest a-handle-passes-between-a-jar-and-a-local-build-or-is-refused
  (let [project (temp-dir)
        run (fn [cpu]
              (support/in-jvm
                {:paths [(projects/jar project)] :env {"CLJ_ZIG_CACHE_DIR" (temp-dir) "CLJ_ZIG_ZIG" (.executable (Toolchain/get))}}
                '(require 'tuned)
                (list 'zig-deps {:zig/cpu cpu})
                handle-types
                '(defnz sum [fixed [:handle Fixed] :ret :f32] "return @reduce(.Add, fixed.v);")
                '(defnz last-lane [native [:handle Native] :ret :f32] "return native.v[@typeInfo(@TypeOf(native.v)).vector.len - 1];")
                '(defnz stepped [step [:handle Step] :ret :f32] "return @reduce(.Add, step.f(@splat(1)));")
                '[(sum (tuned/fixed)) (code (last-lane (tuned/native))) (code (stepped (tuned/step)))]))]
    (bake! project {:targets [(str (Host/id) "-v3")] :variants false}
           handle-types
           '(defnz fixed [:ret [:handle Fixed]] "return new(Fixed{ .v = @splat(1) });")
           '(defnz native [:ret [:handle Native]] "return new(Native{ .v = @splat(3) });")
           '(defnz step [:ret [:handle Step]] "return new(Step{ .f = doubled });"))
    (testing "with the same registers"
      (is (= [8.0 3.0 16.0] (run (if (= 16 register-bytes) "baseline" "haswell")))))
    (when (< 16 register-bytes)
      (testing "with narrower ones"
        (is (= [8.0 :clj-zig/stale-handle :clj-zig/stale-handle] (run "baseline")))))))

(deftest a-baseline-library-rounds-as-java-does
  (let [project (temp-dir)]
    (bake! project {:variants false}
           ;; This brings Zig's own maths functions into the library.
           '(defnz divide [a :i128 b :i128 :ret :i128] "return @divTrunc(a, b);")
           '(defnz results [x :f64 y :f64 z :f64 :ret [:array 7 :f64]]
              "return .{ @mulAdd(f64, x, y, z), @mulAdd(f32, @floatCast(x), @floatCast(y), @floatCast(z)),
                         @floor(x), @ceil(x), @sqrt(@abs(x)), @min(@abs(x), @abs(y)), if (y == 0) 0 else @rem(@abs(x), @abs(y)) };")
           '(defnz cancelled [x :f64 y :f64 :ret [:array 2 :f64]]
              "return .{ @floatCast(@mulAdd(f80, x, y, x) * 1e4900), @floatCast(@mulAdd(f128, x, y, x) * 1e4900) };"))
    (is (= [[] [0.0 0.0]]
           (projects/in-place
             project
             '(let [[results cancelled] (map requiring-resolve '[tuned/results tuned/cancelled])
                    values [0.0 -1.0 1e19 -1e19 0.1 2.5 1e-160 4.9e-324 1.0000001192092896 16777217.0 -3e30]
                    java (fn [^double x ^double y ^double z]
                           [(Math/fma x y z) (double (Math/fma (unchecked-float x) (unchecked-float y) (unchecked-float z)))
                            (Math/floor x) (Math/ceil x) (Math/sqrt (abs x)) (min (abs x) (abs y))
                            (if (zero? y) 0.0 (.doubleValue (.remainder (BigDecimal. (abs x)) (BigDecimal. (abs y)))))])]
                [(for [x values y values z values :when (not= (java x y z) (results x y z))] [x y z])
                 (cancelled 1e19 -1)]))))))

(deftest a-local-build-rounds-wide-floats-once
  (is (= [0.0 0.0]
         (support/evaluate
           '(defnz extended [x :f64 y :f64 :ret :f64] "return @floatCast(@mulAdd(f80, x, y, x) * 1e4900);")
           '(defnz quadruple [x :f64 y :f64 :ret :f64] "return @floatCast(@mulAdd(f128, x, y, x) * 1e4900);")
           '[(extended 1e19 -1) (quadruple 1e19 -1)]))))
