//! The C heap, as the runtime itself uses it.

const std = @import("std");
const builtin = @import("builtin");
const library = @import("library.zig");
const tracker = @import("tracker.zig");

/// The process's own allocator, also in a library whose `malloc` the tracker has captured.
pub const system = struct {
    pub inline fn malloc(size: usize) ?*anyopaque {
        return original("malloc")(size);
    }

    pub inline fn free(memory: ?*anyopaque) void {
        original("free")(memory);
    }

    pub inline fn original(comptime name: [:0]const u8) *const @TypeOf(@field(std.c, name)) {
        return if (library.tracking) lookUp(name) else &@field(std.c, name);
    }

    /// For a function that the library defines for itself.
    pub inline fn lookUp(comptime name: [:0]const u8) *const @TypeOf(@field(std.c, name)) {
        const cache = struct {
            const symbol = name;
            var address: ?*anyopaque = null;
        };
        const address = @atomicLoad(?*anyopaque, &cache.address, .monotonic) orelse find("ucrtbase.dll", cache.symbol);
        @atomicStore(?*anyopaque, &cache.address, address, .monotonic);
        return @ptrCast(@alignCast(address));
    }
};

/// Memory for a call's arena: the tracker sees it, but does not count it among the body's
/// allocations. `std.c.free` releases it.
pub fn allocateScratch(size: usize) ?*anyopaque {
    const memory = system.malloc(size) orelse return null;
    if (library.tracking) tracker.remember(memory, size);
    return memory;
}

/// The system's own function of that name. Only Windows needs to be told where it is.
pub fn find(dll: [*:0]const u8, name: [*:0]const u8) *anyopaque {
    return switch (builtin.os.tag) {
        .windows => GetProcAddress(LoadLibraryA(dll), name),
        // RTLD_DEFAULT, which does not see our hidden symbols.
        .macos => std.c.dlsym(@ptrFromInt(std.math.maxInt(usize) - 1), name),
        else => std.c.dlsym(null, name),
    } orelse std.c.abort();
}

extern "kernel32" fn LoadLibraryA(name: [*:0]const u8) callconv(.winapi) ?*anyopaque;
extern "kernel32" fn GetProcAddress(module: ?*anyopaque, name: [*:0]const u8) callconv(.winapi) ?*anyopaque;
