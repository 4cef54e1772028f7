(ns interactive.mistakes
  "Functions that would end the JVM, or never return. A comment marks each line that a test expects."
  (:require
   [clj-zig.core :refer [defnz deftypez defz]]))

(defz libc
  "const libc = struct {
     extern fn strlen(usize) usize;
     extern fn qsort([*]i32, usize, usize, usize) void;
     extern fn sleep(c_uint) c_uint;
     extern fn _sleep(c_uint) void;
   };")

(defz descend
  "fn descend(n: u64, allocating: bool) u64 { // descend
     const heap = std.heap.c_allocator;
     if (allocating) { const block = heap.alloc(u8, 3000) catch return 0; std.mem.doNotOptimizeAway(block); heap.free(block); } // descend
     const deeper = descend(n + 1, allocating); // descend
     std.mem.doNotOptimizeAway(&deeper);
     return deeper;
   }")

(defz wide
  "fn wide(n: u64) u64 { // wide
     var room: [20000]u8 = undefined; std.mem.doNotOptimizeAway(&room); return wide(n + 1) + room[n % 9]; // wide
   }")

(defz spin
  "fn spin() noreturn {
     var turns: u8 = 0;
     while (true) @as(*volatile u8, &turns).* +%= 1; // spin
   }")

(defz nap
  "fn nap(seconds: c_uint) void {
     if (@import(\"builtin\").os.tag == .windows) libc._sleep(1000 * seconds) else _ = libc.sleep(seconds);
   }")

(defnz add [a :i64 b :i64 :ret :i64] "return a + b;")

(defnz recurse [allocating :bool :ret :u64] "return descend(0, allocating);")

(defnz recurse-widely [:ret :u64] "return wide(0);")

(defnz huge-local [:ret :u8]
  "var room: [100 << 20]u8 = undefined; std.mem.doNotOptimizeAway(&room); return room[5]; // huge")

(defnz peek-at [address :usize :ret :u8]
  "const pointer: *allowzero const volatile u8 = @ptrFromInt(address);
   return pointer.*; // peek")

(defnz peek-critically {:clj-zig/critical true} [address :usize :ret :u8]
  "std.debug.print(\"peeking\\n\", .{});
   return @as(*const volatile u8, @ptrFromInt(address)).*;")

(defnz length-at [address :usize :ret :usize]
  "const length = libc.strlen(address); // strlen
   return length + 1;")

(defnz jump-to [address :usize :ret :u8]
  "const target: *const fn () callconv(.c) u8 = @ptrFromInt(address);
   const result = target(); // jump
   return result +% 1;")

(defnz scribble [:ret :void]
  "const text: *volatile u8 = @constCast(&\"constant\"[0]);
   text.* = 'C'; // scribble")

(defnz trap [:ret :void] "@trap(); // trap")

(defnz give-up [:ret :void] "std.c.abort(); // abort")

(defnz freed-text [:ret [:error-union anyerror :string]]
  "const text = try std.heap.page_allocator.alloc(u8, 1 << 24);
   defer std.heap.page_allocator.free(text);
   return text[0..3];")

(defnz too-long [:ret [:borrowed [:bytes [:slice :u8]]]]
  "const bytes = std.heap.page_allocator.alloc(u8, 1 << 24) catch unreachable;
   _ = std.heap.page_allocator.resize(bytes, 1 << 20);
   return bytes;")

(defnz pass-on [address :usize f [:fn [:string] :void] :ret :void]
  "f(@as([*]const u8, @ptrFromInt(address))[0..3]);")

(defnz call-back [f [:fn [:i64] :i64] times :i64 :ret :i64]
  "var sum: i64 = 0;
   var i: i64 = 0;
   while (i != times) : (i += 1) sum +%= f(i);
   return sum;")

(defnz sort-with [compare :usize :ret :i32]
  "var numbers = [_]i32{ 3, 1, 2 };
   libc.qsort(&numbers, numbers.len, @sizeOf(i32), compare);
   return numbers[0];")

(defnz forever [how :u8 :ret :void]
  "const heap = std.heap.c_allocator;
   while (true) switch (how) {
     0 => spin(),
     1 => { const block = std.c.malloc(1 << 26); std.mem.doNotOptimizeAway(block); std.c.free(block); },
     2 => { const block = heap.alloc(u8, 3000) catch return; std.mem.doNotOptimizeAway(block); heap.free(block); },
     3 => nap(1000),
     4 => (std.Thread.spawn(.{}, spin, .{}) catch return).join(),
     5 => std.debug.print(\"again\\n\", .{}),
     6 => (std.Thread.spawn(.{}, nap, .{0}) catch return).join(),
     else => { var byte: [1]u8 = undefined; var ends: [2]std.c.fd_t = undefined;
               if (@import(\"builtin\").os.tag != .windows and std.c.pipe(&ends) == 0) _ = std.c.read(ends[0], &byte, 1); },
   };")

(defnz forever-tracked {:zig/track-allocations true} [:ret :void]
  "while (true) { const block = std.c.malloc(24); std.mem.doNotOptimizeAway(block); std.c.free(block); }")

(defnz forever-critically {:clj-zig/critical true} [xs [:slice :i64] :ret :void] "_ = xs; spin();")

(defnz forever-with-much [much [:array 10000 :i64] :ret :void] "_ = much; spin();")

(deftypez Endless [at :i64] {:clj-zig/iter {:next "endlessNext" :deinit "endlessDeinit"}})

(defz endless
  "fn endlessNext(self: *Endless) ?i64 {
     self.at += 1;
     return if (self.at < 3) self.at else @as(*const volatile i64, @ptrFromInt(8)).*;
   }
   fn endlessDeinit(self: *Endless) void { std.heap.c_allocator.destroy(self); }")

(defnz bad-stream [:ret [:stream :i64 of Endless]]
  "const it = std.heap.c_allocator.create(Endless) catch unreachable;
   it.* = .{ .at = 0 };
   return it;")

(defz work
  "fn work(how: u8, wait: c_uint) void {
     nap(wait);
     switch (how) {
       0 => @panic(\"on a thread\"), // work
       1 => _ = descend(0, true),
       else => std.debug.print(\"from a thread\\n\", .{}),
     }
   }")

(defnz on-a-thread [how :u8 then :u8 :ret [:owned :string]]
  "const thread = std.Thread.spawn(.{}, work, .{ how, @as(c_uint, @intFromBool(then == 2)) }) catch unreachable;
   if (then == 0) thread.join() else thread.detach();
   if (then == 1) spin();
   return std.heap.c_allocator.dupe(u8, \"done\") catch unreachable;")

(defz count-up
  "fn countUp(count: *volatile u64) void {
     while (true) count.* +%= 1;
   }")

(defnz leave-a-thread [counter :usize :ret :void]
  "const count: *volatile u64 = @ptrFromInt(counter);
   _ = std.Thread.spawn(.{}, countUp, .{count}) catch unreachable;
   while (count.* == 0) {}
   @panic(\"before the join\");")

(defnz say [text :string then [:fn [] :void] :ret :void]
  "std.debug.print(\"{s}\\n\", .{text});
   then();
   std.log.warn(\"and {d}\", .{2});")
