//! Stands in for `zig.exe` under wine. It hands its folder and arguments to `lanes.relay`, in a file
//! of the folder that `ZIG_RELAY` names, and answers as the host's Zig did.

const std = @import("std");
const c = std.c;
const heap = std.heap.c_allocator;

pub const panic = std.debug.no_panic;

pub fn main(init: std.process.Init.Minimal) u8 {
    return relay(init.args) catch 125;
}

fn relay(args: std.process.Args) !u8 {
    const partial = try path("partial");
    const replied = try path("reply");
    // An earlier process may have had this one's number.
    _ = c.unlink(replied);
    const request = c.fopen(partial, "wb") orelse return error.NoRelay;
    var folder: [1024]u16 = undefined;
    put(request, try std.unicode.utf16LeToUtf8AllocZ(heap, folder[0..GetCurrentDirectoryW(folder.len, &folder)]));
    for ((try args.toSlice(heap))[1..]) |argument| put(request, argument);
    _ = c.fclose(request);
    _ = c.rename(partial, try path("request"));

    const reply = while (true) : (Sleep(20)) break c.fopen(replied, "rb") orelse continue;
    // The exit code, then standard output, a NUL, and standard error.
    const status = fgetc(reply);
    for ([_]c_int{ 1, 2 }) |descriptor| while (true) {
        const byte = fgetc(reply);
        if (byte <= 0) break;
        _ = _write(descriptor, &byte, 1);
    };
    return @intCast(status);
}

fn path(extension: []const u8) ![:0]u8 {
    const folder = c.getenv("ZIG_RELAY") orelse return error.NoRelay;
    return std.fmt.allocPrintSentinel(heap, "{s}\\{d}.{s}", .{ folder, GetCurrentProcessId(), extension }, 0);
}

fn put(file: *c.FILE, text: [:0]const u8) void {
    _ = c.fwrite(text.ptr, 1, text.len + 1, file);
}

extern "c" fn fgetc(*c.FILE) c_int;
extern "c" fn _write(c_int, *const anyopaque, c_uint) c_int;
extern "kernel32" fn GetCurrentDirectoryW(u32, [*]u16) callconv(.winapi) u32;
extern "kernel32" fn GetCurrentProcessId() callconv(.winapi) u32;
extern "kernel32" fn Sleep(u32) callconv(.winapi) void;
