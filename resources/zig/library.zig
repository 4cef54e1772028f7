//! What a library and the JVM tell each other once, at load. Mirrored by `cljzig.running.memory.Abi`.

const root = @import("root");
const fault = @import("fault.zig");
const tracker = @import("tracker.zig");

pub const Library = extern struct {
    releaseFault: *const fn (*fault.Fault) callconv(.c) void = fault.release,
    /// The JVM replaces this by the first tracker that it loaded, which serves the whole process.
    tracker: ?*const tracker.Service = if (tracking) &tracker.service else null,
};

/// The baked format that this runtime's ABI belongs to.
pub const format: u64 = 3;

pub const tracking = @hasDecl(root, "track_allocations") and root.track_allocations;

pub var this: Library = .{};
