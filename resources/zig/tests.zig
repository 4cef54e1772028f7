//! The root of `zig test` for the runtime.

test {
    _ = @import("arena.zig");
    _ = @import("callback.zig");
    _ = @import("errors.zig");
    _ = @import("fault.zig");
    _ = @import("fit.zig");
    _ = @import("fma.zig");
    _ = @import("guard.zig");
    _ = @import("handle.zig");
    _ = @import("memset.zig");
    _ = @import("per_thread.zig");
    _ = @import("pointers.zig");
    _ = @import("readable.zig");
    _ = @import("region.zig");
    _ = @import("release.zig");
    _ = @import("respell.zig");
    _ = @import("stack.zig");
    _ = @import("tracker.zig");
    _ = @import("word.zig");
}
