//! Each operation on each type, by number, on operands that only the caller knows.

const std = @import("std");

const integers = .{ i8, u8, u21, i24, i32, u64, i64, i128 };
const floats = .{ f16, f32, f64 };

const OfIntegers = enum { add, mul, mul_wrap, sub_sat, mul_sat, div_trunc, div_floor, div_exact, mod, rem, shl_exact, shr_exact, shr, shl_sat, clz, ctz, pop_count, bit_reverse, abs, narrow, to_float, vector_rem, vector_sum };
const OfFloats = enum { mod, rem, div_floor, min, max, round, trunc, sqrt, mul_add, sin, exp, log, to_integer, narrow, vector_mul, vector_max };

const Case = struct { name: []const u8, run: *const fn (u128, u128) u128 };

pub const cases = all: {
    @setEvalBranchQuota(100_000);
    var all: []const Case = &.{};
    for (.{ integers, floats }, .{ OfIntegers, OfFloats }) |types, Operation| {
        for (types) |T| for (std.enums.values(Operation)) |operation| {
            all = all ++ .{case(T, operation)};
        };
    }
    break :all all;
};

fn case(comptime T: type, comptime operation: anytype) Case {
    return .{ .name = @typeName(T) ++ " " ++ @tagName(operation), .run = struct {
        fn run(a: u128, b: u128) u128 {
            const apply = if (@typeInfo(T) == .int) ofIntegers else ofFloats;
            return apply(operation, operand(T, a), operand(T, b));
        }
    }.run };
}

/// A float comes as the bits of an `f64`.
fn operand(comptime T: type, bits: u128) T {
    if (@typeInfo(T) == .float) return @floatCast(@as(f64, @bitCast(@as(u64, @truncate(bits)))));
    return @bitCast(@as(@Int(.unsigned, @bitSizeOf(T)), @truncate(bits)));
}

/// All NaNs are one, as Zig does not say which an operation gives.
fn bitsOf(value: anytype) u128 {
    const T = @TypeOf(value);
    if (@typeInfo(T) == .float and value != value) return std.math.maxInt(u128);
    return @as(@Int(.unsigned, @bitSizeOf(T)), @bitCast(value));
}

fn ofIntegers(comptime operation: OfIntegers, a: anytype, b: @TypeOf(a)) u128 {
    const T = @TypeOf(a);
    const by: std.math.Log2Int(T) = @intCast(bitsOf(b) % @bitSizeOf(T));
    const pair: @Vector(2, T) = .{ a, b };
    return bitsOf(switch (operation) {
        .add => a + b,
        .mul => a * b,
        .mul_wrap => a *% b,
        .sub_sat => a -| b,
        .mul_sat => a *| b,
        .div_trunc => @divTrunc(a, b),
        .div_floor => @divFloor(a, b),
        .div_exact => @divExact(a, b),
        .mod => @mod(a, b),
        .rem => @rem(a, b),
        .shl_exact => @shlExact(a, by),
        .shr_exact => @shrExact(a, by),
        .shr => a >> by,
        .shl_sat => a <<| by,
        .clz => @clz(a),
        .ctz => @ctz(a),
        .pop_count => @popCount(a),
        .bit_reverse => @bitReverse(a),
        .abs => @abs(a),
        .narrow => @as(i7, @intCast(a)),
        .to_float => @as(f32, @floatFromInt(a)),
        .vector_rem => @rem(pair, @as(@TypeOf(pair), @splat(b)))[0],
        .vector_sum => @reduce(.Add, pair),
    });
}

fn ofFloats(comptime operation: OfFloats, a: anytype, b: @TypeOf(a)) u128 {
    const three: @Vector(3, @TypeOf(a)) = .{ a, b, a };
    return bitsOf(switch (operation) {
        .mod => @mod(a, b),
        .rem => @rem(a, b),
        .div_floor => @divFloor(a, b),
        // Either zero is the least of two, so their signs are dropped.
        .min => @min(a, b) + 0,
        .max => @max(a, b) + 0,
        .round => @round(a),
        .trunc => @trunc(a),
        .sqrt => @sqrt(a),
        .mul_add => @mulAdd(@TypeOf(a), a, b, -a),
        .sin => @sin(a),
        .exp => @exp(a),
        .log => @log(a),
        .to_integer => @as(i32, @intFromFloat(if (a == a) a else 0)),
        .narrow => @as(f16, @floatCast(a)),
        .vector_mul => @reduce(.Mul, three * three),
        .vector_max => @reduce(.Max, three) + 0,
    });
}
