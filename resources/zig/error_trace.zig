//! The returns that an error took, in a build that traces them. Zig would pass each function a
//! pointer to the trace; `cljzig.building.ir.ErrorTraces` has them all ask for this thread's instead.

const std = @import("std");
const builtin = @import("builtin");
const per_thread = @import("per_thread.zig");

pub const enabled = builtin.have_error_return_tracing;

const Record = struct {
    /// It has no room on a thread that is in no call, and so only counts there.
    trace: std.builtin.StackTrace = .{ .index = 0, .instruction_addresses = &.{} },
    room: [32]usize = undefined,
};

pub fn provide() void {
    if (enabled) @export(&current, .{ .name = "clj_zig_error_trace", .visibility = .hidden });
}

/// Starts a call. An earlier one may have left returns behind.
pub inline fn clear() void {
    if (!enabled) return;
    const record = per_thread.get(Record);
    record.trace = .{ .index = 0, .instruction_addresses = &record.room };
}

/// Return addresses, from where the error began.
pub inline fn returns() []const usize {
    if (!enabled) return &.{};
    const trace = per_thread.get(Record).trace;
    return trace.instruction_addresses[0..@min(trace.index, trace.instruction_addresses.len)];
}

noinline fn current() callconv(.c) *anyopaque {
    return &per_thread.get(Record).trace;
}
