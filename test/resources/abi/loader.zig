//! Loads the library that its argument names, as the JVM would, and runs the harness in it.

const std = @import("std");
const builtin = @import("builtin");

pub const panic = std.debug.no_panic;

pub export fn main(_: c_int, arguments: [*]const [*:0]const u8) c_int {
    const symbol = if (builtin.os.tag == .windows)
        GetProcAddress(LoadLibraryA(arguments[1]) orelse return 2, "main")
    else
        std.c.dlsym(std.c.dlopen(arguments[1], .{ .LAZY = true }) orelse return 2, "main");
    const harness: *const fn () callconv(.c) c_int = @ptrCast(@alignCast(symbol orelse return 3));
    return harness();
}

extern "kernel32" fn LoadLibraryA(name: [*:0]const u8) callconv(.winapi) ?*anyopaque;
extern "kernel32" fn GetProcAddress(module: *anyopaque, name: [*:0]const u8) callconv(.winapi) ?*anyopaque;
