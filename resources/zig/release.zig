//! Giving a value to the function that frees it: a `deinit`, or one that the signature names.

const std = @import("std");
const Call = @import("call.zig").Call;
const fault = @import("fault.zig");
const fit = @import("fit.zig");
const guard = @import("guard.zig");
const tasks = @import("tasks.zig");

/// Calls `function` with `value` under the guard, and returns its word.
pub fn guarded(comptime function: anytype, value: anytype) u64 {
    const step = struct {
        fn run(copy: *@TypeOf(value)) u64 {
            const result = @call(.auto, function, arguments(@TypeOf(function), copy));
            if (@typeInfo(@TypeOf(result)) == .error_union) _ = result catch |err| return fault.ofError(err);
            return 0;
        }
    };
    var copy = value;
    return guard.run(step.run, .{&copy}, null);
}

/// Has that done once the JVM has copied the call's result.
pub fn later(comptime function: anytype, value: anytype, call: *Call) void {
    const Entry = struct {
        pending: Pending,
        value: @TypeOf(value),

        fn run(pending: *Pending) u64 {
            const entry: *@This() = @alignCast(@fieldParentPtr("pending", pending));
            return guarded(function, entry.value);
        }
    };
    const entry = &call.arena.many(Entry, 1)[0];
    const next = if (call.cleanup == null) 0 else call.cleanup_arguments[0];
    entry.* = .{ .pending = .{ .next = @ptrFromInt(next), .run = Entry.run }, .value = value };
    call.cleanup = runAll;
    call.cleanup_arguments = .{ @intFromPtr(&entry.pending), 0 };
}

const Pending = struct { next: ?*Pending, run: *const fn (*Pending) u64 };

/// A failure stops none of the others. The first is reported.
fn runAll(first: usize, _: usize) callconv(.c) u64 {
    var failure: u64 = 0;
    var next: ?*Pending = @ptrFromInt(first);
    while (next) |pending| : (next = pending.next) {
        const word = pending.run(pending);
        if (failure == 0) failure = word else if (word != 0) fault.discard(word);
    }
    return failure;
}

fn Arguments(comptime F: type, comptime V: type) type {
    var types: [fit.arity(F)]type = undefined;
    for (&types, 0..) |*T, i| T.* = fit.Parameter(F, i, V);
    return @Tuple(&types);
}

/// Beside the value, the function may ask for an allocator, an `Io`, or a slice's length.
fn arguments(comptime F: type, value: anytype) Arguments(F, @TypeOf(value.*)) {
    var all: Arguments(F, @TypeOf(value.*)) = undefined;
    comptime var given = false;
    inline for (&all) |*argument| {
        const P = @TypeOf(argument.*);
        if (P == std.mem.Allocator and (given or @TypeOf(value.*) != *P)) {
            argument.* = std.heap.c_allocator;
        } else if (P == std.Io) {
            argument.* = tasks.io();
        } else {
            argument.* = if (given) @intCast(value.len) else subject(P, value);
            given = true;
        }
    }
    if (!given) @compileError("this function takes no value to free");
    return all;
}

/// The value as a `P`: by value or by pointer, and no longer const, as it is the function's now.
fn subject(comptime P: type, value: anytype) P {
    const V = @TypeOf(value.*);
    if (P == V) return value.*;
    if (@typeInfo(V) != .pointer) return value;
    const wanted = fit.Target(P) orelse return if (comptime fit.isSlice(P)) @constCast(value.*) else value.*.*;
    const pointer = @constCast(if (comptime fit.isSlice(V)) value.ptr else value.*);
    return if (wanted == anyopaque) @ptrCast(pointer) else pointer;
}

test "a function gets what it asks for" {
    const freed = struct {
        var bytes: usize = 0;
        fn sized(_: [*c]u8, len: c_int) void {
            bytes += @intCast(len);
        }
        fn whole(_: std.mem.Allocator, text: []u8) !void {
            bytes += text.len;
        }
        fn untyped(_: ?*anyopaque) c_int {
            bytes += 100;
            return 1;
        }
    };
    const text: []const u8 = "abc";
    inline for (.{ freed.sized, freed.whole, freed.untyped }) |function| {
        try std.testing.expectEqual(0, guarded(function, text));
    }
    try std.testing.expectEqual(106, freed.bytes);
}
