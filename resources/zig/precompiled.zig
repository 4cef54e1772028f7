//! The part of the runtime that every library has and no body affects. Optimising it would take a
//! third of a small build, so a library may link it as an object, of which this file is the root.

const builtin = @import("builtin");
const root = @import("root");
const fault = @import("fault.zig");
const supervision = @import("supervision.zig");

/// Whether this is a library that links the object.
pub const is_linked = @hasDecl(root, "links_precompiled") and root.links_precompiled;

/// Whether this is the object.
pub const is_object = root == @This();

pub const panic = @import("panic.zig");

comptime {
    if (is_object) {
        provideStandIns();
        @export(&raiseForLibrary, .{ .name = "clj_zig_raise", .visibility = .hidden });
    }
}

/// For a library: gives it this part, or gives the object what it needs of the library.
pub fn provide() void {
    if (!is_linked) return provideStandIns();
    @export(&supervision.supervisor, .{ .name = "clj_zig_own_supervisor", .visibility = .hidden });
}

fn provideStandIns() void {
    if (builtin.object_format == .elf) @export(&@import("memset.zig").memset, .{ .name = "memset", .visibility = .hidden });
    @import("threads.zig").captureStarts();
    @import("signals.zig").captureActions();
}

/// The library's, also from inside the object.
pub inline fn supervisor() ?*const supervision.Supervisor {
    if (!is_object) return supervision.supervisor;
    return @extern(*?*const supervision.Supervisor, .{ .name = "clj_zig_own_supervisor", .visibility = .hidden }).*;
}

pub const raise = @extern(*const @TypeOf(raiseForLibrary), .{ .name = "clj_zig_raise", .visibility = .hidden });

fn raiseForLibrary(kind: fault.Kind, value: u64, message: [*]const u8, len: usize) callconv(.c) noreturn {
    @setRuntimeSafety(false);
    fault.raiseHere(kind, value, message[0..len]);
}
