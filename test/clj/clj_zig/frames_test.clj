(ns clj-zig.frames-test
  "The native frames on top of an exception's stack trace."
  {:posix true}
  (:require
   [clj-zig :as zig]
   [clj-zig.support :as support]
   [clojure.java.io :as io]
   [clojure.test :refer [deftest is testing]]))

(def ^:private files
  {"util.zig"
   "pub fn at(comptime T: type, xs: []const T, i: usize) T {
      return xs[i];
    }"
   "core.clj"
   "(defz helpers \"inline fn inner(n: u8) u8 {
      if (n == 0) std.debug.panic(\\\"{d}\\\", .{n});
      if (n == 1) return @as(*const volatile u8, @ptrFromInt(8)).*;
      return @import(\\\"util.zig\\\").at(u8, &.{ 1, 2 }, n);
    }
    noinline fn outer(n: u8) u8 { return inner(n) +% 1; }\")
    (defnz fail! [n :u8 :ret :u8]
      \"return outer(n) +% 1;\")"})

(defn- native-frames
  "Those of what `f` throws that come before the first of the JVM's."
  [f]
  (for [^StackTraceElement frame (.getStackTrace ^Exception (try (f) (catch Exception e e)))
        :while (.isAbsolute (io/file (str (.getFileName frame))))]
    [(.getMethodName frame) (.getName (io/file (.getFileName frame))) (.getLineNumber frame)]))

(deftest a-panic-or-a-fault-has-the-user's-frames-in-both-builds
  (let [fail! (binding [*repl* true] (support/load! (support/write! (support/temp-dir) files) "core.clj"))
        callers [["outer" "core.clj" 6] ["fail!" "core.clj" 8]]]
    (doseq [build [:quick :optimised]]
      (is (= [(cons ["inner" "core.clj" 2] callers)
              (cons ["inner" "core.clj" 3] callers)
              (list* ["at" "util.zig" 2] ["inner" "core.clj" 4] callers)]
             (map (fn [n] (native-frames #(fail! n))) [0 1 2]))
          build)
      (zig/await-optimized))))

(deftest a-check-that-is-inlined-in-many-places-keeps-its-line
  (let [sort! (support/load! (support/write! (support/temp-dir)
                                             {"core.clj" "(defz less \"fn less(_: void, a: i32, b: i32) bool { return a - b < 0; }\")
                                                          (defnz sort! [xs [:slice :i32] :ret :void] \"std.mem.sort(i32, xs, {}, less);\")"})
                             "core.clj")]
    (is (= [["less" "core.clj" 1] ["sort!" "core.clj" 2]]
           ((juxt first last) (native-frames #(sort! (int-array [Integer/MIN_VALUE 5 7]))))))))

(def ^:private failing
  "(defz store \"const Store = struct {
     gpa: std.mem.Allocator,
     check: *const fn (u8) anyerror!void,
     pub fn deinit(_: *Store) void {}
   };
   fn refuse(n: u8) anyerror!void { if (n == 2) return error.Refused; }
   fn parse(n: u8) !u8 {
     if (n == 0) return error.Empty;
     return n;
   }
   fn load(n: u8) !u8 {
     _ = parse(0) catch 0;
     return try parse(n);
   }\")
   (defnz open [:ret [:owned [:handle Store]]]
     \"const it = std.heap.c_allocator.create(Store) catch unreachable;
      it.* = .{ .gpa = std.heap.c_allocator, .check = refuse };
      return it;\")
   (defnz use! {:clj-zig/errors :throw} [it [:handle Store] n :u8 :ret [:error-union anyerror :u8]]
     \"it.gpa.free(try it.gpa.alloc(u8, 9));
      try it.check(n);
      return try load(n);\")
   [open use!]")

(deftest at-a-repl-a-thrown-error-has-its-return-trace
  (let [folder (support/write! (support/temp-dir) {"core.clj" failing})
        [open use!] (binding [*repl* true] (support/load! folder "core.clj"))]
    (doseq [build [:quick :optimised]]
      (with-open [store (open)]
        (testing build
          (is (= (repeat 2 [["parse" "core.clj" 8] ["load" "core.clj" 13] ["use!" "core.clj" 22]])
                 (repeatedly 2 (fn [] (native-frames #(use! store 0))))))
          (testing "and calls the functions of a library that traces none"
            (is (= 7 (use! store 7)))
            (is (= :Refused (:zig/error (support/failure (use! store 2))))))))
      (zig/await-optimized))))
