//! Zig links its own `memset`, which stores a byte at a time, and every allocation of a safe build
//! goes through it. This one is found first.

pub fn memset(destination: [*]u8, value: c_int, len: usize) callconv(.c) [*]u8 {
    @setRuntimeSafety(false);
    @disableIntrinsics();
    const byte: u8 = @truncate(@as(c_uint, @bitCast(value)));
    inline for (.{ 32, 1 }) |width| if (len >= width) {
        const Block = @Vector(width, u8);
        var at: usize = 0;
        while (at < len) : (at += width) {
            // The last store overlaps the one before it.
            @as(*align(1) volatile Block, @ptrCast(destination + @min(at, len - width))).* = @splat(byte);
        }
        break;
    };
    return destination;
}

test "exactly the given bytes are set, at every length and alignment" {
    for (0..8) |start| for (0..100) |len| {
        var bytes: [112]u8 = @splat(0);
        _ = memset(bytes[start..].ptr, -1, len);
        for (bytes, 0..) |byte, i| try @import("std").testing.expectEqual(i >= start and i < start + len, byte == 0xff);
    };
}
