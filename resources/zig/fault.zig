//! How a call says that it has no ordinary result. Mirrored by `cljzig.running.memory.Abi`.
//!
//! Every wrapper returns one 64-bit word. A word whose top 16 bits are `tag` holds the address of a
//! `Fault`; a real result that happens to look so is itself sent in one. Success thus costs one
//! comparison, and nothing depends on which thread the JVM asks from.

const std = @import("std");
const error_trace = @import("error_trace.zig");
const errors = @import("errors.zig");
const guard = @import("guard.zig");
const heap = @import("heap.zig");
const precompiled = @import("precompiled.zig");
const stack = @import("stack.zig");

/// As a float this is a signalling NaN, which no arithmetic produces.
pub const tag = 0x7ff5;

pub const Kind = enum(u64) {
    /// No failure: `value` is the result.
    value,
    /// The message is the name of an error of the declared error union.
    zig_error,
    panic,
    /// The message says which part of the result points into the stack.
    dangling,
    /// `value` is the token of the callback that threw.
    callback_threw,
    callback_misused,
    stack_exhausted,
    /// The processor's: the message names its cause, and `value` is the address.
    machine,
    interrupted,
};

/// The message follows this record in the same allocation.
pub const Fault = extern struct {
    kind: Kind,
    value: u64,
    message_len: usize,
    trace_len: usize,
    trace: [32]usize,
};

/// The word for an ordinary result.
pub inline fn seal(value: u64) u64 {
    if (value >> 48 != tag) return value;
    return wordOf(create(.value, value, ""));
}

/// The word for an error that the body returned.
pub fn ofError(err: anyerror) u64 {
    if (error_trace.enabled) return traced(.zig_error, 0, errors.nameOf(err), error_trace.returns());
    return ofErrorName(errors.nameOf(err));
}

pub fn ofErrorName(name: []const u8) u64 {
    return wordOf(create(.zig_error, 0, name));
}

/// Ends the nearest call with a fault. With no call on this thread, it ends the process.
pub noinline fn raise(kind: Kind, value: u64, message: []const u8) noreturn {
    if (precompiled.is_linked) precompiled.raise(kind, value, message.ptr, message.len);
    raiseHere(kind, value, message);
}

pub inline fn raiseHere(kind: Kind, value: u64, message: []const u8) noreturn {
    @setRuntimeSafety(false);
    const frame = guard.nearest() orelse {
        const write = @import("stderr.zig").write;
        write("clj-zig: panic on a thread that is in no call from Clojure: ");
        write(message);
        write("\n");
        std.c.abort();
    };
    const fault = create(kind, value, message);
    if (fault) |f| trace(f, @frameAddress(), frame);
    if (precompiled.supervisor()) |supervisor| supervisor.abandon(frame);
    guard.unwind(frame, wordOf(fault));
}

/// The word for a fault whose trace is known already.
pub fn traced(kind: Kind, value: u64, message: []const u8, addresses: []const usize) u64 {
    const fault = create(kind, value, message) orelse return wordOf(null);
    @memcpy(fault.trace[0..addresses.len], addresses);
    fault.trace_len = addresses.len;
    return wordOf(fault);
}

pub fn release(fault: *Fault) callconv(.c) void {
    heap.system.free(fault);
}

/// For the word of a fault that the JVM will never see.
pub fn discard(word: u64) void {
    heap.system.free(@ptrFromInt(@as(usize, @truncate(word ^ @as(u64, tag) << 48))));
}

noinline fn create(kind: Kind, value: u64, message: []const u8) ?*Fault {
    @branchHint(.cold);
    @setRuntimeSafety(false);
    const bytes: [*]u8 = @ptrCast(heap.system.malloc(@sizeOf(Fault) + message.len) orelse return null);
    @memcpy(bytes + @sizeOf(Fault), message);
    const fault: *Fault = @ptrCast(@alignCast(bytes));
    fault.kind = kind;
    fault.value = value;
    fault.message_len = message.len;
    fault.trace_len = 0;
    return fault;
}

/// The bare tag means that not even the fault could be allocated.
inline fn wordOf(fault: ?*Fault) u64 {
    return @as(u64, tag) << 48 | @intFromPtr(fault);
}

/// Follows frame pointers, trusting one only while it climbs within this call's part of the stack.
inline fn trace(fault: *Fault, start: usize, end: usize) void {
    @setRuntimeSafety(false);
    var address = start;
    while (fault.trace_len < fault.trace.len and address < end and address % @alignOf(usize) == 0) {
        const record: *const [2]usize = @ptrFromInt(address);
        fault.trace[fault.trace_len] = stack.returnAddress(record[1]);
        fault.trace_len += 1;
        if (record[0] <= address) return;
        address = record[0];
    }
}

test "a result is its own word, unless it looks like a fault" {
    try std.testing.expectEqual(std.math.maxInt(u64), seal(std.math.maxInt(u64)));
    const fault: *Fault = @ptrFromInt(seal(tag << 48 | 7) ^ tag << 48);
    defer release(fault);
    try std.testing.expectEqual(.value, fault.kind);
    try std.testing.expectEqual(tag << 48 | 7, fault.value);
}

test "a raised fault ends the call, with its message and as much of the trace as fits" {
    const body = struct {
        fn descend(depth: u64) u64 {
            if (depth == 0) raise(.panic, 0, "deep");
            return descend(depth - 1) + 1;
        }
    };
    const fault: *Fault = @ptrFromInt(guard.run(body.descend, .{@as(u64, 100)}, null) ^ tag << 48);
    defer release(fault);
    const message = @as([*]const u8, @ptrCast(fault))[@sizeOf(Fault)..][0..fault.message_len];
    try std.testing.expectEqual(.panic, fault.kind);
    try std.testing.expectEqualStrings("deep", message);
    try std.testing.expectEqual(fault.trace.len, fault.trace_len);
}
