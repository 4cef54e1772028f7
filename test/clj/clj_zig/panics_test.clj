(ns clj-zig.panics-test
  (:require
   [clj-zig.core :refer [defnz]]
   [clj-zig.support :as support :refer [code failure]]
   [clojure.test :refer [deftest is testing]])
  (:import
   (java.util.concurrent Executors)))

(defn- program [mode]
  (str "(zig-deps {:zig/optimize " mode "})
(defz helpers \"fn check(n: u8) void {
  std.debug.assert(n != 6); }\")
(defnz fail [n :u8 xs [:slice :const :u8] :ret :u8]
  \"@setRuntimeSafety(true);
   if (n == 0) return 255 + xs[0];
   if (n == 1) return \\\"é\\\"[0] + 254 * xs[0];
   if (n == 2) return xs[n];
   if (n == 3) unreachable;
   if (n == 4) @panic(\\\"four\\\");
   if (n == 5) std.debug.panic(\\\"{d}\\\", .{n});
   if (n == 7) @panic(\\\"seven\\\");
   check(n);
   return n;\")"))

(deftest ^:posix a-panic-is-an-exception-at-its-own-line-in-every-mode
  (doseq [mode [:Debug :ReleaseSafe :ReleaseFast :ReleaseSmall]
          :let [dir (support/write! (support/temp-dir) {"core.clj" (program mode)})
                fail (support/load! dir "core.clj")
                panic #((juxt :error/code :zig/message :line) (failure (fail % [1])))]]
    (testing mode
      (is (= [[:zig/panic "integer overflow" 6]
              [:zig/panic "integer overflow" 7]
              [:zig/panic "index out of bounds: index 2, len 1" 8]
              [:zig/panic "reached unreachable code" 9]
              [:zig/panic "four" 10]
              [:zig/panic "5" 11]
              [:zig/panic "seven" 12]]
             (map panic [0 1 2 3 4 5 7])))
      (is (= [(str dir "/core.clj") 32] ((juxt :file :column) (failure (fail 1 [1])))))
      (when (#{:Debug :ReleaseSafe} mode)
        (is (= [:zig/panic "reached unreachable code" 3] (panic 6))))
      (is (= 9 (fail 9 []))))))

(defnz divide [a :i64 b :i64 :ret :i64] "if (b == 0) std.debug.panic(\"{d}\", .{a}); return @divTrunc(a, b);")

(deftest each-thread-gets-its-own-panic
  (doseq [pool [(Executors/newFixedThreadPool 8) (Executors/newVirtualThreadPerTaskExecutor)]]
    (with-open [pool pool]
      (let [tasks (for [i (range 2000)] #(vector (:zig/message (failure (divide i 0))) (divide i 1)))]
        (is (= (for [i (range 2000)] [(str i) i]) (map deref (.invokeAll pool tasks))))))))

(deftest ^:posix without-a-file-the-line-is-within-the-body
  (is (= [nil 2] ((juxt :file :line) (failure (support/evaluate '(defnz f [x :u8 :ret :u8] "_ = 1;\nreturn x - 1;") '(f 0)))))))

(deftest ^:posix a-panic-in-an-imported-file-names-that-file
  (let [dir (support/write! (support/temp-dir)
                            {"core.clj" "(defnz f [x :u8 :ret :u8] \"return @import(\\\"sub/util.zig\\\").less(x);\")"
                             "sub/util.zig" "pub fn less(x: u8) u8 {\n    return x - 1;\n}\n"})]
    (is (= [(str dir "/sub/util.zig") 2] ((juxt :file :line) (failure ((support/load! dir "core.clj") 0)))))))

(deftest the-panic-fn-is-told-first-and-print-writes-to-stderr
  (let [{:keys [value err]}
        (support/finish
          (support/start-jvm
            {}
            '(defz told "fn told(message: []const u8) void { std.debug.print(\"told: {s}\\n\", .{message}); if (message.len == 1) @panic(\"again\"); }")
            '(defnz f {:zig/panic-fn "told"} [s :string :ret :void] "@panic(s);")
            '[(code (f "first")) (code (f "x")) (code (f "last"))]))]
    (is (= (repeat 3 :zig/panic) value))
    (is (= "told: first\ntold: x\ntold: last\n" err))))

(deftest a-panic-on-a-thread-of-the-body-ends-the-process-with-its-message
  (let [{:keys [exit err]}
        (support/finish
          (support/start-jvm
            {}
            '(defnz f [:ret :void]
               "const job = struct { fn run() void { @panic(\"lost\"); } };
              (std.Thread.spawn(.{}, job.run, .{}) catch unreachable).join();")
            '(f)))]
    (is (not= 0 exit))
    (is (re-find #"panic on a thread that is in no call from Clojure: lost" err))))

(deftest a-raw-file-is-guarded-too
  (let [dir (support/write! (support/temp-dir) {"raw.zig" "export fn less(x: u8) u8 { return x - 1; }
                                                          export fn text(address: *[*]const u8, len: *usize) void { address.* = \"a\"; len.* = 1; }
                                                          export fn text__free(_: usize, _: usize) void { @panic(\"in free\"); }"})]
    (is (= :zig/panic (code (support/evaluate (list 'defnz 'f [:ret :string] {:zig/file (str dir "/raw.zig") :zig/raw true :zig/symbol "text"})
                                              '(f)))))
    (is (= :zig/panic (code (support/evaluate (list 'defnz 'f '[x :u8 :ret :u8] {:zig/file (str dir "/raw.zig") :zig/raw true :zig/symbol "less"})
                                              '(f 0)))))))
