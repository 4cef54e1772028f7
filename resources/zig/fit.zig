//! Between a boundary type and the other spellings that a file or a header may have for it.

const std = @import("std");
const compat = @import("compat.zig");

/// `value` as parameter `index` of the function type `F`.
pub inline fn argument(comptime F: type, comptime index: usize, value: anytype) Parameter(F, index, @TypeOf(value)) {
    return to(Parameter(F, index, @TypeOf(value)), value);
}

/// `value` as a `W`. Beyond Zig's own coercions, through optionals and error unions:
///
/// - a C string becomes a slice;
/// - a `T` becomes a `*T` on the C heap;
/// - a pointer to a pointer, or to a C function, becomes any other that C could not tell from it.
pub inline fn to(comptime W: type, value: anytype) W {
    const V = @TypeOf(value);
    if (V == W) return value;
    const wanted = @typeInfo(W);
    const given = @typeInfo(V);
    if (wanted == .error_union) return to(wanted.error_union.payload, if (given == .error_union) try value else value);
    if (comptime isNullable(W) and given == .optional) return to(W, value orelse return null);
    if (wanted == .optional) {
        if (comptime isNullable(V)) if (value == null) return null;
        return to(wanted.optional.child, value);
    }
    if (comptime isSlice(W) and Target(V) == u8) return std.mem.span(value);
    if (given != .pointer and W == *V) {
        const box = std.heap.c_allocator.create(V) catch @panic("out of memory");
        box.* = value;
        return box;
    }
    if (comptime isAlike(Target(W) orelse void, Target(V) orelse void)) return @ptrCast(value);
    return value;
}

/// The calling convention of the function pointer that `F` takes there, or else Zig's own.
pub fn conventionOf(comptime F: type, comptime index: usize) std.builtin.CallingConvention {
    const Wanted = Target(Parameter(F, index, void)) orelse return .auto;
    return if (@typeInfo(Wanted) == .@"fn") compat.function(Wanted).convention else .auto;
}

pub fn arity(comptime F: type) usize {
    return parameters(F).len;
}

/// The type of a parameter, or `Default` if it is `anytype` or there is none.
pub fn Parameter(comptime F: type, comptime index: usize, comptime Default: type) type {
    return if (index < arity(F)) parameters(F)[index] orelse Default else Default;
}

/// What a pointer of one word, nullable or not, points to. Null for any other type.
pub fn Target(comptime P: type) ?type {
    return switch (@typeInfo(P)) {
        .optional => |optional| Target(optional.child),
        .pointer => |pointer| if (pointer.size == .slice) null else pointer.child,
        else => null,
    };
}

pub fn isSlice(comptime T: type) bool {
    return @typeInfo(T) == .pointer and @typeInfo(T).pointer.size == .slice;
}

pub fn isNullable(comptime T: type) bool {
    return @typeInfo(T) == .optional or (@typeInfo(T) == .pointer and @typeInfo(T).pointer.size == .c);
}

fn parameters(comptime F: type) []const ?type {
    return compat.function(Target(F) orelse F).parameters;
}

/// Whether C passes both in the same way: pointers to the same or to anything, or functions of such.
fn isAlike(comptime A: type, comptime B: type) bool {
    if (@typeInfo(A) == .@"fn" and @typeInfo(B) == .@"fn") {
        const a = compat.function(A);
        if (!a.convention.eql(compat.function(B).convention) or a.varargs or arity(A) != arity(B)) return false;
        for (0..arity(A)) |i| if (!isSameOrAlike(Parameter(A, i, void), Parameter(B, i, void))) return false;
        return isSameOrAlike(@typeInfo(A).@"fn".return_type.?, @typeInfo(B).@"fn".return_type.?);
    }
    const a = Target(A) orelse return false;
    const b = Target(B) orelse return false;
    return a == anyopaque or b == anyopaque or isSameOrAlike(a, b);
}

fn isSameOrAlike(comptime A: type, comptime B: type) bool {
    return A == B or isAlike(A, B);
}

test "a C string fits each of its spellings" {
    const text: [*:0]const u8 = "abc";
    try std.testing.expectEqualStrings("abc", to([:0]const u8, text));
    try std.testing.expectEqualStrings("abc", to(?[:0]const u8, @as(?[*:0]const u8, text)).?);
    try std.testing.expectEqual(null, to(?[*:0]const u8, @as([*c]const u8, null)));
    try std.testing.expectEqual(text, try to(anyerror!?[*:0]const u8, @as(error{E}!?[:0]const u8, text[0..3 :0])));
}

test "functions are alike if only their pointers differ" {
    const Compare = fn (?*const anyopaque, ?*const anyopaque) callconv(.c) c_int;
    try std.testing.expect(comptime isAlike(Compare, fn (*const f64, *const f64) callconv(.c) c_int));
    try std.testing.expect(comptime !isAlike(Compare, fn (*const f64, f64) callconv(.c) c_int));
    try std.testing.expect(comptime !isAlike(Compare, fn (*const f64, *const f64) c_int));
}
