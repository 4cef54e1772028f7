//! The root of every library. The `unit` module holds the user's code and the generated wrapper,
//! which reaches everything here through `@import("root")`.

const std = @import("std");
const builtin = @import("builtin");
const unit = @import("unit");

pub const panic = @import("panic.zig");
pub const std_options_debug_io = @import("stderr.zig").io;
pub const std_options: std.Options = withoutSignalStack(if (@hasDecl(unit, "std_options")) unit.std_options else .{});

/// Told each panic's message before the call unwinds.
pub const panic_observer = if (@hasDecl(unit, "__panic_fn")) unit.__panic_fn else {};
pub const track_allocations = @hasDecl(unit, "__track_allocations");
pub const links_precompiled = @hasDecl(unit, "__links_precompiled");
pub const shares_thread_key = @hasDecl(unit, "__share_thread_key");

pub const Call = @import("call.zig").Call;
pub const SpinLock = @import("lock.zig").SpinLock;
pub const c = @import("c.zig");
pub const callback = @import("callback.zig");
pub const codec = @import("codec.zig");
pub const errors = @import("errors.zig");
pub const fault = @import("fault.zig");
pub const fit = @import("fit.zig");
pub const guard = @import("guard.zig");
pub const handle = @import("handle.zig");
pub const lengths = @import("lengths.zig");
pub const per_thread = @import("per_thread.zig");
pub const io = @import("io.zig");
pub const jni = @import("jni.zig");
pub const raw = @import("raw.zig");
pub const reflect = @import("reflect.zig");
pub const regions = @import("regions.zig");
pub const release = @import("release.zig");
pub const respell = @import("respell.zig");
pub const result = @import("result.zig");
pub const stack = @import("stack.zig");
pub const stream = @import("stream.zig");
pub const supervision = @import("supervision.zig");
pub const tasks = @import("tasks.zig");
pub const threads = @import("threads.zig");
pub const tracker = @import("tracker.zig");
pub const trampoline = @import("trampoline.zig");
pub const word = @import("word.zig");

comptime {
    // First, since Zig numbers errors in the order that it meets them.
    if (@hasDecl(unit, "__errors")) _ = unit.__errors;
    @export(&errors.shared_names, .{ .name = "clj_zig_error_names" });
    @export(&@import("library.zig").this, .{ .name = "clj_zig_library" });
    @export(&@import("library.zig").format, .{ .name = "clj_zig_format" });
    @export(&@import("compat.zig").minor, .{ .name = "clj_zig_release" });
    @import("fma.zig").replaceZigs();
    if (per_thread.keyed) @export(&per_thread.shareKey, .{ .name = "clj_zig_thread_key" });
    @export(&supervision.supervisor, .{ .name = "clj_zig_supervisor" });
    @import("error_trace.zig").provide();
    @import("precompiled.zig").provide();
    if (track_allocations) tracker.captureMalloc();
    _ = unit;
}

/// `std.Thread` keeps a signal stack in thread-local storage, for a handler that no library
/// installs. Each JVM thread that calls would get one. A size that the user chose stands.
fn withoutSignalStack(given: std.Options) std.Options {
    var options = given;
    if (options.signal_stack_size == (std.Options{}).signal_stack_size) options.signal_stack_size = null;
    return options;
}
