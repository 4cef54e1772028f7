//! Stands where a user's code would, under the real runtime. It prints what it sees, one line for
//! each observation, and `lanes.abi-test` judges.

const std = @import("std");
const rt = @import("root");
const registers = @import("registers.zig");
const print = std.debug.print;

threadlocal var handler_stack: usize = 0;

pub fn __panic_fn(_: []const u8) void {
    handler_stack = registers.calleeStack();
}

export fn main() c_int {
    inline for (comptime std.enums.values(Mistake)) |mistake| {
        report(@tagName(mistake), rt.guard.run(make, .{ mistake, unknown(1) }, null));
    }
    report("result", rt.guard.run(echo, .{unknown(42)}, null));
    report("tagged result", rt.guard.run(echo, .{unknown(rt.fault.tag << 48)}, null));
    report("nested", rt.guard.run(nest, .{unknown(50)}, null));
    probe("return", returns);
    probe("panic", panics);
    print("handler stack aligned: {}\n", .{registers.isAligned(handler_stack)});
    pointers();
    threads();
    print("frames left: {}\n", .{rt.guard.nearest() != null});
    if (rt.track_allocations) allocations();
    return 0;
}

const Mistake = enum { overflow, bounds, division, null, @"error", @"union", @"unreachable", explicit, formatted };

fn make(mistake: Mistake, one: u64) u64 {
    @setRuntimeSafety(true);
    const Either = union(enum) { left: u64, right: u64 };
    const either: Either = if (one == 1) .{ .left = 1 } else .{ .right = 1 };
    return switch (mistake) {
        .overflow => std.math.maxInt(u64) + one,
        .bounds => "abc"[0..one][one + 1],
        .division => 7 / (one - 1),
        .null => (if (one == 1) null else one).?,
        .@"error" => (if (one == 1) error.Broken else one) catch |err| rt.panic.unwrapError(err),
        .@"union" => either.right,
        .@"unreachable" => if (one == 1) unreachable else 0,
        .explicit => @panic("on purpose"),
        .formatted => std.debug.panic("number {d}", .{one}),
    };
}

fn echo(value: u64) u64 {
    return rt.result.scalar(value);
}

/// Each level catches the panic of the one below it, and then panics with a count of its own.
fn nest(depth: u64) u64 {
    if (depth == 0) @panic("0");
    const below = numberIn(rt.guard.run(nest, .{depth - 1}, null));
    std.debug.panic("{d}", .{below + 1});
}

fn probe(name: []const u8, ending: *const fn () callconv(.c) u64) void {
    var state: registers.Probe = .{ .ending = ending };
    // A body that returns must leave the registers as it found them.
    if (ending == returns) state.junk = state.before;
    const word = state.run(rt.trampoline.enter(registers.clobber));

    report(name, word);
    print("{s} stack aligned: {}\n", .{ name, registers.isAligned(state.body_stack) });
    print("{s} preserves:", .{name});
    for (registers.names, 0..) |register, i| if (state.preserved(i)) print(" {s}", .{register});
    print("\n", .{});
}

fn returns() callconv(.c) u64 {
    return 7;
}

fn panics() callconv(.c) u64 {
    @panic("clobbered");
}

fn pointers() void {
    var outer: u8 = 0;
    const allocated = std.c.malloc(1).?;
    defer std.c.free(allocated);
    report("own local", rt.guard.run(ownLocal, .{}, null));
    print("outer local passes: {}\n", .{passes(&outer)});
    print("heap passes: {}\n", .{passes(allocated)});
    print("static passes: {}\n", .{passes("static")});
}

fn ownLocal() u64 {
    var local: u8 = 0;
    return handOut(&local);
}

fn handOut(pointer: *const anyopaque) u64 {
    return rt.result.address(pointer);
}

fn passes(pointer: *const anyopaque) bool {
    return rt.guard.run(handOut, .{pointer}, null) == @intFromPtr(pointer);
}

var started: std.atomic.Value(usize) = .init(0);
var own_panics: std.atomic.Value(usize) = .init(0);
var own_stacks: std.atomic.Value(usize) = .init(0);
const thread_count = 16;

fn threads() void {
    var all: [thread_count]std.Thread = undefined;
    for (&all, 0..) |*thread, i| {
        thread.* = std.Thread.spawn(.{ .stack_size = 1 << 20 }, work, .{i * 1000}) catch @panic("no thread");
    }
    for (all) |thread| thread.join();
    print("panics that reached their own thread: {d}\n", .{own_panics.raw});
    print("threads that know their stack: {d}\n", .{own_stacks.raw});
}

fn work(from: u64) void {
    _ = started.fetchAdd(1, .monotonic);
    while (started.load(.monotonic) < thread_count) std.Thread.yield() catch {};
    for (from..from + 500) |n| {
        if (numberIn(rt.guard.run(yieldAndPanic, .{n}, null)) == n) _ = own_panics.fetchAdd(1, .monotonic);
    }
    const fault = faultOf(rt.guard.run(ownLocal, .{}, null)) orelse return;
    defer rt.fault.release(fault);
    if (fault.kind == .dangling) _ = own_stacks.fetchAdd(1, .monotonic);
}

/// Yields so that other threads enter their guards while this one is in its own.
fn yieldAndPanic(n: u64) u64 {
    if (n % 50 == 0) std.Thread.yield() catch {};
    std.debug.panic("{d}", .{n});
}

fn allocations() void {
    const allocator = std.heap.c_allocator;
    const before = live();
    const small = allocator.alloc(u8, 10) catch @panic("no memory");
    const grown = allocator.realloc(small, 100_000) catch @panic("no memory");
    const aligned = allocator.alignedAlloc(u8, .@"64", 10) catch @panic("no memory");
    const known = rt.tracker.service.knows(@intFromPtr(grown.ptr));
    const during = live();
    allocator.free(grown);
    allocator.free(aligned);
    print("tracker: {d} live, {d} known, {d} left\n", .{ during - before, known, live() - before });
}

fn live() usize {
    var none: [0]rt.tracker.Block = .{};
    return rt.tracker.service.list(&none, 0);
}

fn report(name: []const u8, word: u64) void {
    const fault = faultOf(word) orelse return print("{s}: {d}\n", .{ name, word });
    defer rt.fault.release(fault);
    print("{s}: {t} {x} {s}\n", .{ name, fault.kind, fault.value, messageOf(fault) });
}

fn numberIn(word: u64) u64 {
    const fault = faultOf(word).?;
    defer rt.fault.release(fault);
    return std.fmt.parseInt(u64, messageOf(fault), 10) catch @panic("not a number");
}

fn faultOf(word: u64) ?*rt.fault.Fault {
    return if (word >> 48 == rt.fault.tag) @ptrFromInt(@as(u48, @truncate(word))) else null;
}

fn messageOf(fault: *const rt.fault.Fault) []const u8 {
    return @as([*]const u8, @ptrCast(fault))[@sizeOf(rt.fault.Fault)..][0..fault.message_len];
}

/// A value that the optimiser cannot fold.
fn unknown(value: u64) u64 {
    var hidden = value;
    return @as(*volatile u64, &hidden).*;
}
