(ns interactive.locking
  "Calls of a C library that holds a lock while it works."
  (:require
   [clj-zig.core :refer [defnz defz zig-deps]]))

;; On AArch64 the flag has each function sign its return address.
(zig-deps {:c/sources ["locking.c"]
           :c/flags (if (= "aarch64" (System/getProperty "os.arch")) ["-mbranch-protection=standard"] [])})

(defz c
  "const c = struct {
     extern fn is_locked() c_int;
     extern fn unlock() void;
     extern fn work_locked(c_int) void;
     extern fn call_locked(*const fn () callconv(.c) void, c_int) void;
     extern fn halve(c_int) c_int;
     extern fn huge_local(c_int) c_int;
     extern fn free_twice() void;
   };")

(defnz was-locked? [:ret :bool] "defer c.unlock(); return c.is_locked() != 0;")

(defnz work [milliseconds :i32 :ret :void] "while (true) c.work_locked(milliseconds);")

(defnz call-zig [:ret :void]
  "const zig = struct {
     fn count() callconv(.c) void { for (0..1000) |i| std.mem.doNotOptimizeAway(i); }
   };
   while (true) c.call_locked(zig.count, 1000);")

(defnz call-clojure [f [:c-fn [] :void] rounds :u64 :ret :void] "for (0..rounds) |_| c.call_locked(f, 20);")

(defnz halve [n :i32 :ret :i32] "return c.halve(n) + 0;")

(defnz huge-local [:ret :i32] "return c.huge_local(0);")

(defnz stack-address [:ret :usize] "return @frameAddress();")

(defnz free-twice [:ret :void] "c.free_twice();")
