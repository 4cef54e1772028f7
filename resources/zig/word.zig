//! Whatever fits in a register crosses as one 64-bit word, so that no ABI's rule for extending a
//! narrow value matters.

const std = @import("std");

pub inline fn from(comptime T: type, word: u64) T {
    @setRuntimeSafety(false);
    return switch (@typeInfo(T)) {
        .bool => @as(u8, @truncate(word)) != 0,
        .@"enum" => |info| @enumFromInt(@as(info.tag_type, @bitCast(@as(Bits(T), @truncate(word))))),
        .pointer, .optional => @ptrFromInt(@as(usize, @truncate(word))),
        else => @bitCast(@as(Bits(T), @truncate(word))),
    };
}

pub inline fn of(value: anytype) u64 {
    const T = @TypeOf(value);
    return switch (@typeInfo(T)) {
        .void => 0,
        .bool => @intFromBool(value),
        .@"enum" => @as(Bits(T), @bitCast(@intFromEnum(value))),
        .pointer, .optional => @intFromPtr(value),
        else => @as(Bits(T), @bitCast(value)),
    };
}

fn Bits(comptime T: type) type {
    return @Int(.unsigned, @bitSizeOf(T));
}

test "the bits above a narrow value are ignored" {
    try std.testing.expectEqual(200, from(u8, 0xffff_ffff_ffff_ffc8));
    try std.testing.expectEqual(-56, from(i8, 200));
}

test "a value survives the trip through a word" {
    const Level = enum(u8) { high = 200 };
    inline for (.{ @as(i16, -2), @as(f16, 1.5), @as(f64, -0.25), true, Level.high }) |value| {
        try std.testing.expectEqual(value, from(@TypeOf(value), of(value)));
    }
}
