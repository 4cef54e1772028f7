//! Calling the C functions that a raw file exports itself, under the guard like any other body.

const Call = @import("call.zig").Call;
const fault = @import("fault.zig");
const guard = @import("guard.zig");

/// The JVM looks these up and fills them in, so that a missing one is its error and not the linker's.
pub const Exports = extern struct {
    entry: usize = 0,
    free: ?*const fn (usize, usize) callconv(.c) void = null,
    next: ?*const fn (usize, *anyopaque) callconv(.c) bool = null,

    pub fn function(exports: *const Exports, comptime F: type) *const F {
        return @ptrFromInt(exports.entry);
    }

    /// Has the file's own `__free` called, once the result is copied.
    pub fn freeLater(comptime exports: *const Exports, call: *Call, address: usize, count: usize) void {
        if (address == 0) return;
        call.cleanup = struct {
            fn guarded(a: usize, b: usize) callconv(.c) u64 {
                return guard.run(release, .{ a, b }, null);
            }
            fn release(a: usize, b: usize) u64 {
                exports.free.?(a, b);
                return 0;
            }
        }.guarded;
        call.cleanup_arguments = .{ address, count };
    }

    /// The file's stream, in the form that `stream.zig` takes.
    pub fn Iterator(comptime exports: *const Exports, comptime T: type) type {
        return struct {
            pub fn next(iterator: *anyopaque) ?T {
                var element: T = undefined;
                return if (exports.next.?(@intFromPtr(iterator), &element)) element else null;
            }

            pub fn deinit(iterator: *anyopaque) void {
                exports.free.?(@intFromPtr(iterator), 0);
            }
        };
    }
};

/// Where a raw function writes the name of its error.
pub const ErrorName = struct {
    bytes: [256]u8 = undefined,
    len: usize = 0,

    pub fn toWord(name: *const ErrorName) ?u64 {
        return if (name.len == 0) null else fault.ofErrorName(name.bytes[0..@min(name.len, name.bytes.len)]);
    }
};
