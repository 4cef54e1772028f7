//! What a library and the JVM tell each other once, at load. Mirrored by `cljzig.call.Abi`.

const root = @import("root");
const fault = @import("fault.zig");
const guard = @import("guard.zig");
const tracker = @import("tracker.zig");

/// State that all libraries of one JVM share. The JVM owns it and never frees it.
pub const Process = extern struct {
    members: ?*const Member,
    tracker: ?*const tracker.Service,
};

/// One loaded library, in a list that only grows at its head.
pub const Member = extern struct {
    next: ?*const Member,
    innermostFrame: *const fn () callconv(.c) ?*guard.Frame,
};

pub const Library = extern struct {
    process: ?*const Process = null,
    innermostFrame: *const fn () callconv(.c) ?*guard.Frame = guard.innermostFrame,
    releaseFault: *const fn (*fault.Fault) callconv(.c) void = fault.release,
    /// The first tracker that is loaded serves the whole process.
    tracker: ?*const tracker.Service = if (tracking) &tracker.service else null,
};

pub const tracking = @hasDecl(root, "track_allocations") and root.track_allocations;

pub var this: Library = .{};
