//! Fused multiply-add, rounded once. Where the processor has no such instruction, `@mulAdd` calls a
//! function, and those that Zig links round wrongly at every width. These are found first.
//!
//! They compute with integers alone, so that they bring nothing of Zig's into a library.

const std = @import("std");
const builtin = @import("builtin");

const lacks_instruction = builtin.cpu.arch == .x86_64 and !builtin.cpu.has(.x86, .fma);

/// Compiling these would slow each edit, so other builds get them only if their IR calls one.
const is_always_needed = builtin.strip_debug_info or lacks_instruction;

pub fn replaceZigs() void {
    if (is_always_needed) _ = replacements;
}

pub const replacements = {
    provide("fmaf", f32);
    provide("fma", f64);
    provide("__fmax", f80);
    provide("fmaq", f128);
    provide("fmaf128", f128);
    provide("fmal", c_longdouble);
};

fn provide(comptime name: []const u8, comptime T: type) void {
    const function = if (isPassedAsIntegers(T)) AsIntegers(T).mulAdd else Of(T).mulAdd;
    @export(&function, .{ .name = name, .visibility = .hidden });
}

/// Since Zig 0.17, a float that the target's C lacks goes to these functions as a struct.
fn isPassedAsIntegers(comptime T: type) bool {
    if (T != f80 and T != f128) return false;
    if (!@hasDecl(std.zig.target, "compilerRtFloatAbi")) return false;
    return std.zig.target.compilerRtFloatAbi(&builtin.target, @bitSizeOf(T)) == .soft;
}

fn AsIntegers(comptime T: type) type {
    const High = @Int(.unsigned, @bitSizeOf(T) - 64);
    const Bits = packed struct { low: u64, high: High };
    return extern struct {
        low: u64,
        high: High,

        fn mulAdd(x: @This(), y: @This(), z: @This()) callconv(.c) @This() {
            const bits: Bits = @bitCast(inSoftware(T, x.float(), y.float(), z.float()));
            return .{ .low = bits.low, .high = bits.high };
        }

        fn float(parts: @This()) T {
            return @bitCast(Bits{ .low = parts.low, .high = parts.high });
        }
    };
}

fn Of(comptime T: type) type {
    return struct {
        fn mulAdd(x: T, y: T, z: T) callconv(.c) T {
            if (lacks_instruction and (T == f32 or T == f64) and processorHasIt()) {
                return asm ((if (T == f32) "vfmadd213ss" else "vfmadd213sd") ++ " %[z], %[y], %[result]"
                    : [result] "=x" (-> T),
                    : [x] "0" (x),
                      [y] "x" (y),
                      [z] "x" (z),
                );
            }
            return inSoftware(T, x, y, z);
        }
    };
}

/// Zero until the processor has been asked.
var level: std.atomic.Value(u64) = .init(0);

fn processorHasIt() bool {
    if (level.load(.monotonic) == 0) level.store(@import("cpu.zig").level(), .monotonic);
    return level.load(.monotonic) >= 3;
}

inline fn inSoftware(comptime T: type, x: T, y: T, z: T) T {
    const Bits = @Int(.unsigned, @bitSizeOf(T));
    const format: Format = switch (@typeInfo(T).float.bits) {
        32 => .{ .exponent_bits = 8, .stored = 23, .fraction = 23 },
        64 => .{ .exponent_bits = 11, .stored = 52, .fraction = 52 },
        80 => .{ .exponent_bits = 15, .stored = 64, .fraction = 63 },
        else => .{ .exponent_bits = 15, .stored = 112, .fraction = 112 },
    };
    const operands: [3]u128 = .{ @as(Bits, @bitCast(x)), @as(Bits, @bitCast(y)), @as(Bits, @bitCast(z)) };
    return @bitCast(@as(Bits, @truncate(format.mulAdd(&operands))));
}

/// If finite, `digits * 2^exponent`.
const Number = struct { kind: enum { finite, infinite, nan }, negative: bool, digits: u256, exponent: i32 };

/// One routine serves every width, as each build compiles it.
const Format = struct {
    exponent_bits: u4,
    /// How many digits a value holds. An f80 stores its leading one too.
    stored: u7,
    fraction: u7,

    noinline fn mulAdd(format: Format, operands: *const [3]u128) u128 {
        @setRuntimeSafety(false);
        const x = format.unpack(operands[0]);
        const y = format.unpack(operands[1]);
        var z = format.unpack(operands[2]);
        var product: Number = .{
            .kind = if (x.kind == .finite) y.kind else x.kind,
            .negative = x.negative != y.negative,
            .digits = x.digits *% y.digits,
            .exponent = x.exponent + y.exponent,
        };
        if (x.kind == .nan or y.kind == .nan or z.kind == .nan) return format.nan();
        if (product.kind == .infinite) {
            const opposed = z.kind == .infinite and z.negative != product.negative;
            return if (opposed or product.digits == 0) format.nan() else format.infinity(product.negative);
        }
        if (z.kind == .infinite) return operands[2];

        normalize(&product);
        normalize(&z);
        const z_is_larger = z.exponent > product.exponent or (z.exponent == product.exponent and z.digits > product.digits);
        const sum = if (z_is_larger) &z else &product;
        const smaller = if (z_is_larger) &product else &z;
        shiftRight(smaller, sum.exponent - smaller.exponent);
        sum.digits = if (sum.negative == smaller.negative) sum.digits + smaller.digits else sum.digits - smaller.digits;
        return if (sum.digits == 0) format.pack(product.negative and z.negative, 0, 0) else format.round(sum);
    }

    /// To the nearest value, and from a tie to the even one.
    fn round(format: Format, number: *Number) u128 {
        @setRuntimeSafety(false);
        const last_place = @max(number.exponent + 255 - @clz(number.digits) - format.fraction, format.leastExponent());
        // Two more bits stay: the half, and whether anything lay below it.
        normalize(number);
        shiftRight(number, last_place - 2 - number.exponent);
        const fine: u128 = @truncate(number.digits);
        const digits = (fine + 1 + (fine >> 2 & 1)) >> 2;
        // Rounding up may carry into the exponent, and a subnormal has no leading one.
        const leading: u2 = @truncate(digits >> format.fraction);
        const biased = last_place - format.leastExponent() + leading;
        if (biased >= format.allOnes()) return format.infinity(number.negative);
        return format.pack(number.negative, @intCast(biased), if (leading == 2) digits >> 1 else digits);
    }

    noinline fn unpack(format: Format, bits: u128) Number {
        @setRuntimeSafety(false);
        const high: u16 = @truncate(bits >> format.stored);
        const biased = high & format.allOnes();
        const fraction = bits & (bit(format.fraction) - 1);
        return .{
            .kind = if (biased != format.allOnes()) .finite else if (fraction == 0) .infinite else .nan,
            .negative = high > format.allOnes(),
            .digits = if (biased == 0) fraction else fraction | bit(format.fraction),
            .exponent = format.leastExponent() + (biased -| 1),
        };
    }

    noinline fn pack(format: Format, negative: bool, biased: u16, digits: u128) u128 {
        @setRuntimeSafety(false);
        const high: u128 = @as(u16, @intFromBool(negative)) << format.exponent_bits | biased;
        return high << format.stored | (digits & (bit(format.stored) - 1));
    }

    fn infinity(format: Format, negative: bool) u128 {
        return format.pack(negative, format.allOnes(), bit(format.fraction));
    }

    fn nan(format: Format) u128 {
        return format.infinity(false) | bit(format.fraction -% 1);
    }

    fn allOnes(format: Format) u16 {
        return (@as(u16, 1) << format.exponent_bits) -% 1;
    }

    /// Of a subnormal's last place.
    fn leastExponent(format: Format) i32 {
        return 1 -% @as(i32, format.allOnes() >> 1) -% format.fraction;
    }
};

fn bit(place: u7) u128 {
    return @as(u128, 1) << place;
}

/// Puts the leading one just under the top bit, which is left for a carry. Zero becomes least.
noinline fn normalize(number: *Number) void {
    @setRuntimeSafety(false);
    const places = @as(i32, @clz(number.digits)) - 1;
    if (places > 0) number.digits <<= @intCast(places);
    number.exponent = if (number.digits == 0) -1 << 20 else number.exponent - @max(places, 0);
}

/// The lowest bit is set if any one falls off.
noinline fn shiftRight(number: *Number, places: i32) void {
    @setRuntimeSafety(false);
    const kept = if (places > 255) 0 else number.digits >> @intCast(places);
    number.digits = kept | @intFromBool(number.digits != 0 and @ctz(number.digits) < places);
}

test "a product that cancels its addend gives zero, and a tiny one still decides a tie" {
    inline for (.{ f32, f64, f80, f128 }) |T| {
        const epsilon = std.math.floatEps(T);
        try std.testing.expectEqual(0, inSoftware(T, 1e19, -1, 1e19));
        try std.testing.expectEqual(-epsilon * epsilon, inSoftware(T, 1 + epsilon, 1 - epsilon, -1));
        // The product lies halfway between two values.
        try std.testing.expectEqual(1.5 + 2 * epsilon, inSoftware(T, 1 + epsilon, 1.5, 0));
        try std.testing.expectEqual(1.5 + epsilon, inSoftware(T, 1 + epsilon, 1.5, -std.math.floatTrueMin(T)));
        try std.testing.expectEqual(std.math.floatMax(T), inSoftware(T, std.math.floatMax(T), 2, -std.math.floatMax(T)));
        try std.testing.expectEqual(-std.math.inf(T), inSoftware(T, std.math.floatMax(T), -2, 0));
        try std.testing.expectEqual(2 * std.math.floatTrueMin(T), inSoftware(T, std.math.floatTrueMin(T), 0.5, std.math.floatTrueMin(T)));
        try std.testing.expect(std.math.isNan(inSoftware(T, std.math.inf(T), 0, 1)));
    }
}
