//! Between a type of a file or a header and the boundary type that was chosen for it. This takes
//! more liberties than `fit.zig`, since the choice was made from the compiler's own description.

const std = @import("std");
const compat = @import("compat.zig");
const fit = @import("fit.zig");
const opaqueAddress = @import("outbox.zig").opaqueAddress;

/// `value` as parameter `index` of the function type `F`.
pub inline fn argument(comptime F: type, comptime index: usize, value: anytype) fit.Parameter(F, index, @TypeOf(value)) {
    // All the arguments of a call count towards one quota.
    @setEvalBranchQuota(100_000);
    const W = fit.Parameter(F, index, @TypeOf(value));
    if (fit.Target(W) == @TypeOf(value)) @compileError("expected type '" ++ @typeName(W) ++ "', found '" ++ @typeName(@TypeOf(value)) ++ "'");
    if (comptime isConstPointer(@TypeOf(value)) == true and isConstPointer(W) == false) _ = const_dropped;
    return to(W, value);
}

/// Tells the JVM that a function may write to a const argument, which must therefore be a copy.
pub const const_dropped = struct {
    export const clj_zig_drops_const: u8 = 1;
};

/// Null for what is no pointer.
fn isConstPointer(comptime T: type) ?bool {
    return switch (@typeInfo(T)) {
        .optional => |optional| isConstPointer(optional.child),
        .pointer => compat.isConst(T),
        else => null,
    };
}

/// `value` as a `W`. Beyond `fit.to`, through optionals and error unions:
///
/// - a handle becomes the value that it points to;
/// - a pointer or a slice becomes another to the same bytes, const or not;
/// - a slice becomes a pointer to an array of its length, and a C pointer one to any array;
/// - an array gains its sentinel, and an enum with no members is a number.
pub inline fn to(comptime W: type, value: anytype) W {
    const V = @TypeOf(value);
    if (V == W) return value;
    const wanted = @typeInfo(W);
    const given = @typeInfo(V);
    if (wanted == .error_union) return to(wanted.error_union.payload, if (given == .error_union) try value else value);
    if (given == .optional) return to(W, value orelse if (comptime fit.isNullable(W)) return null else @panic("a pointer is nil"));
    if (wanted == .optional) {
        if (comptime fit.isNullable(V)) if (value == null) return null;
        return to(wanted.optional.child, value);
    }
    if (wanted == .@"enum" and given == .int) return @enumFromInt(value);
    if (wanted == .int and given == .@"enum") return @intFromEnum(value);
    if (wanted == .array and given == .array and wanted.array.sentinel_ptr != null) {
        var terminated: W = @splat(wanted.array.sentinel().?);
        @memcpy(terminated[0..value.len], &value);
        return terminated;
    }
    if (given == .pointer and wanted != .pointer and V == *W) return value.*;
    if (comptime fit.isSlice(V) and wanted == .pointer and wanted.pointer.size == .one and @typeInfo(wanted.pointer.child) == .array) {
        const length = @typeInfo(wanted.pointer.child).array.len;
        if (value.len != length) @panic(std.fmt.comptimePrint("an argument must have {d} elements", .{length}));
        return value[0..length];
    }
    if (given == .pointer and wanted == .pointer and comptime isView(W, V)) {
        if (comptime fit.isSlice(W)) return @ptrCast(@constCast(if (comptime fit.isSlice(V)) value else std.mem.span(value)));
        return @ptrCast(@alignCast(@constCast(if (comptime fit.isSlice(V)) value.ptr else value)));
    }
    return fit.to(W, value);
}

/// For a value that is known to be writable, which the optimiser is not to doubt.
pub fn writable(pointer: anytype) *@TypeOf(pointer.*) {
    return @ptrFromInt(opaqueAddress(pointer));
}

/// Whether the pointer type `W` is only another view of what a `V` points to.
fn isView(comptime W: type, comptime V: type) bool {
    const wanted = @typeInfo(W).pointer;
    const given = @typeInfo(V).pointer;
    if (@typeInfo(given.child) == .@"fn" or (compat.alignment(W) orelse 1) > (compat.alignment(V) orelse 1)) return false;
    if (wanted.size == .slice) {
        const ends = given.sentinel_ptr != null or (if (given.size == .slice) wanted.sentinel_ptr == null else given.size == .c);
        return ends and isSameButConst(wanted.child, given.child);
    }
    const untyped = wanted.child == anyopaque or given.child == anyopaque;
    if (given.size == .c and @typeInfo(wanted.child) == .array and @typeInfo(wanted.child).array.child == given.child) return true;
    return untyped or isSameButConst(wanted.child, given.child);
}

fn isSameButConst(comptime A: type, comptime B: type) bool {
    if (fit.isSlice(A) and fit.isSlice(B)) return isView(A, B);
    // Each translation of a header has opaque types of its own.
    if (@typeInfo(A) == .@"opaque") return std.mem.eql(u8, @typeName(A), @typeName(B));
    const a = fit.Target(A) orelse return A == B;
    if (fit.isNullable(A) and a == fit.Target(B)) return true;
    return @typeInfo(a) == .@"opaque" and isSameButConst(a, fit.Target(B) orelse void) or A == B;
}

test "a slice fits its other spellings" {
    var bytes = "abc".*;
    const text: []const u8 = &bytes;
    try std.testing.expectEqual(bytes[0..].ptr, to([]u8, text).ptr);
    try std.testing.expectEqual(text.ptr, to([*c]const u8, @as(?[]const u8, text)));
    try std.testing.expectEqual(null, to(?*const anyopaque, @as(?[]const u8, null)));
    try std.testing.expectEqualStrings("abc", to([]const []u8, @as([]const []const u8, &.{text}))[0]);
    try std.testing.expect(comptime !isView([]const u32, []const u8) and !isView([:0]const u8, []const u8));
}

test "values gain what the boundary does not carry" {
    const Index = enum(u32) { _ };
    var handle: struct { n: u8 } = .{ .n = 7 };
    try std.testing.expectEqual(7, to(@TypeOf(handle), &handle).n);
    try std.testing.expectEqual(9, to(u32, to(Index, @as(u32, 9))));
    try std.testing.expectEqual(0, to([2:0]u8, [2]u8{ 1, 2 })[2]);
}
