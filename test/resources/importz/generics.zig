//! What an import reaches only through its options.

const std = @import("std");

pub const Size = enum { small, large };

pub fn Pair(comptime T: type) type {
    return struct {
        first: T,
        second: T,

        pub fn swapped(pair: @This()) @This() {
            return .{ .first = pair.second, .second = pair.first };
        }
    };
}

/// The greatest of them.
pub fn greatest(comptime T: type, items: []const T) ?T {
    return if (items.len == 0) null else std.mem.max(T, items);
}

pub fn twice(comptime T: type, pair: Pair(T)) [2]Pair(T) {
    return .{ pair, pair };
}

pub fn repeat(gpa: std.mem.Allocator, comptime times: usize, value: anytype) ![]@TypeOf(value) {
    return gpa.dupe(@TypeOf(value), &@as([times]@TypeOf(value), @splat(value)));
}

pub fn header(kind: u8) !?[]const u8 {
    return switch (kind) {
        0 => null,
        1 => "\x89PNG",
        2 => "grüß \u{fffd}",
        else => error.Unknown,
    };
}

pub fn divide(a: u32, b: u32, left_over: *u32) u32 {
    left_over.* = a % b;
    return a / b;
}

pub const Canvas = struct { pixels: []u8, depths: ?[]f32 = null };

pub fn paint(canvas: Canvas) Canvas {
    @memset(canvas.pixels, 0xff);
    if (canvas.depths) |depths| depths[1] = 0.5;
    return canvas;
}

var last: []const u8 = "";

pub fn measure(text: []const u8) usize {
    last = "measured";
    return text.len;
}

pub fn lastEvent() []const u8 {
    return last;
}
