//! Between a slice and C's pair of a pointer and a length.

const std = @import("std");

/// The length of the slices in the tuple `buffers`, which must agree, as the parameter `name`.
pub inline fn of(comptime T: type, comptime name: []const u8, buffers: anytype) T {
    const length = count(buffers[0]);
    inline for (buffers) |other| {
        if (count(other) != length) @panic("the arguments that " ++ name ++ " counts differ in length");
    }
    return std.math.cast(T, length) orelse @panic("an argument is too long for " ++ name ++ " to count");
}

/// A `Slice`, which may be optional. A negative length becomes one that the JVM refuses.
pub inline fn slice(comptime Slice: type, pointer: anytype, length: anytype) Slice {
    @setRuntimeSafety(false);
    const start = if (@typeInfo(Slice) == .optional) pointer orelse return null else pointer;
    return start[0 .. std.math.cast(usize, length) orelse std.math.maxInt(usize)];
}

inline fn count(buffer: anytype) usize {
    return if (@typeInfo(@TypeOf(buffer)) == .optional) (buffer orelse return 0).len else buffer.len;
}
