//! Keeps a handler on SIGIO, by which `std.Io.Threaded` cancels a task that waits.
//!
//! Each `Threaded` installs one, and its `deinit` puts back what it found. Were that the default
//! action, the next cancellation by any other `Threaded` in the process would end the JVM.

const std = @import("std");
const builtin = @import("builtin");
const heap = @import("heap.zig");
const c = std.c;

/// Stands in for the system's `sigaction`. The linker drops it from a library that never calls that.
pub fn captureActions() void {
    if (builtin.os.tag != .windows) @export(&sigaction, .{ .name = "sigaction", .visibility = .hidden });
}

/// Does the part of `Threaded.init` that cancellation needs, and leaves the JVM's SIGPIPE alone.
pub fn allowCancellation() void {
    if (builtin.os.tag == .windows or isHandled()) return;
    _ = original()(.IO, &.{ .handler = .{ .handler = doNothing }, .mask = std.posix.sigemptyset(), .flags = 0 }, null);
}

noinline fn sigaction(signal: c.SIG, new: ?*const c.Sigaction, old: ?*c.Sigaction) callconv(.c) c_int {
    const removes = signal == .IO and new != null and !hasHandler(new.?) and isHandled();
    return original()(signal, if (removes) null else new, old);
}

fn isHandled() bool {
    var present: c.Sigaction = undefined;
    return original()(.IO, null, &present) == 0 and hasHandler(&present);
}

fn hasHandler(action: *const c.Sigaction) bool {
    return action.handler.handler != c.SIG.DFL and action.handler.handler != c.SIG.IGN;
}

fn original() *const @TypeOf(sigaction) {
    @setRuntimeSafety(false);
    return @ptrCast(@alignCast(heap.find("", "sigaction")));
}

fn doNothing(_: c.SIG) callconv(.c) void {}
