//! The ways in which a body's result leaves its wrapper. Each returns the wrapper's word.

const std = @import("std");
const Call = @import("call.zig").Call;
const Outbox = @import("outbox.zig").Outbox;
const codec = @import("codec.zig");
const fault = @import("fault.zig");
const guard = @import("guard.zig");
const stack = @import("stack.zig");
const thread_data = @import("thread_data.zig");
const word = @import("word.zig");

/// Readies an out-parameter, so that one which the body leaves alone is zero, empty or nil.
pub inline fn zeroed(out: anytype) @TypeOf(out) {
    @memset(@as([*]u8, @ptrCast(out))[0..@sizeOf(@TypeOf(out.*))], 0);
    return out;
}

/// A scalar, an enum or `void`.
pub inline fn scalar(value: anytype) u64 {
    return fault.seal(word.of(value));
}

/// A handle, or a stream's iterator.
pub inline fn address(pointer: anytype) u64 {
    const target = @intFromPtr(pointer);
    if (stack.bounds().contains(target) and guard.isInCall(target)) fault.raise(.dangling, 0, "");
    return fault.seal(target);
}

/// A pointer, which the JVM follows to the wire form of its target.
pub inline fn reference(comptime C: type, value: *const C.Value, call: *Call, lent: anytype) u64 {
    var wire: usize = 0;
    send(C, value, &wire, call, lent);
    return fault.seal(wire);
}

/// A slice, through the two out-parameters.
pub inline fn span(comptime C: type, value: *const C.Value, ptr: *usize, len: *usize, call: *Call, lent: anytype) u64 {
    var wire: codec.Span = .{ .ptr = 0, .len = 0 };
    send(C, value, &wire, call, lent);
    ptr.* = wire.ptr;
    len.* = wire.len;
    return 0;
}

/// Anything else, into memory that the JVM provides.
pub inline fn into(comptime C: type, value: *const C.Value, wire: *anyopaque, call: *Call, lent: anytype) u64 {
    @setRuntimeSafety(false);
    send(C, value, @ptrCast(@alignCast(wire)), call, lent);
    return 0;
}

/// `lent` is a tuple of the slice arguments that the JVM may have passed in place.
inline fn send(comptime C: type, value: *const C.Value, wire: *C.Wire, call: *Call, lent: anytype) void {
    var ranges: [lent.len][]const u8 = undefined;
    inline for (lent, 0..) |argument, i| ranges[i] = std.mem.sliceAsBytes(argument);
    var out: Outbox = .{
        .arena = &call.arena,
        .call = call,
        .stack = if (C.plain) .{} else stack.bounds(),
        .thread_data = if (C.plain) .{} else thread_data.bounds(),
        .lent = if (call.lending != 0) &ranges else &.{},
    };
    out.send(C, value, wire, .{ .name = "", .owned = true });
}
