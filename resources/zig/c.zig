//! What the declarations that are generated for a C header are made of.

const std = @import("std");
const Call = @import("call.zig").Call;
const Outbox = @import("outbox.zig").Outbox;
const Site = @import("outbox.zig").Site;
const codec = @import("codec.zig");
const compat = @import("compat.zig");
const Core = @import("reflect.zig").Core;

/// A function of a library. Only numbers and pointers are left to Zig to pass.
pub fn linked(comptime F: type, comptime symbol: []const u8) *const F {
    return @extern(*const F, .{ .name = symbol });
}

/// A function that the first argument defines. `cljzig.building.external.EmbeddedC` finds that
/// text by this function's name, and compiles it into the library.
pub fn embeddedC(comptime _: []const u8, comptime F: type, comptime symbol: []const u8) *const F {
    return @extern(*const F, .{ .name = symbol, .visibility = .hidden });
}

/// Whether functions of that type have C's own calling convention.
pub fn isUsual(comptime F: type) bool {
    return compat.function(F).convention.eql(.c);
}

/// An argument or the result of a callback, in the frame of the C function that was entered.
pub inline fn at(comptime T: type, address: *anyopaque) *align(1) T {
    return @ptrCast(address);
}

/// What a callback's handle points to. A callback that has failed has none.
pub inline fn valueOrZeroes(pointer: anytype) Core(@TypeOf(pointer)) {
    var value: Core(@TypeOf(pointer)) = undefined;
    if (pointer) |given| value = given.* else @memset(std.mem.asBytes(&value), 0);
    return value;
}

/// Functions that share a header's variables.
pub const Table = [*]const *const anyopaque;

/// Each library has its own copy of such functions and variables. All use the first one's.
pub fn firstTable(shared: *?Table, own: Table) Table {
    return @atomicLoad(?Table, shared, .acquire) orelse
        (@cmpxchgStrong(?Table, shared, null, own, .acq_rel, .acquire) orelse own).?;
}

/// Zig's translation of a struct or a union, so that a body can pass it to the translated
/// functions; or else `Own`, which lies as the C compiler says. `translation` may be empty.
pub fn Record(comptime translation: type, comptime path: []const []const u8, comptime Own: type) type {
    const T = Translated(translation, path) orelse return Own;
    return if (isAlike(T, Own)) T else Own;
}

/// The same for one that is only pointed to, whose layout does not matter.
pub fn Pointee(comptime translation: type, comptime path: []const []const u8, comptime Own: type) type {
    return Translated(translation, path) orelse Own;
}

fn Translated(comptime translation: type, comptime path: []const []const u8) ?type {
    if (path.len == 0 or !@hasDecl(translation, path[0]) or @TypeOf(@field(translation, path[0])) != type) return null;
    var T = Core(@field(translation, path[0]));
    for (path[1..]) |name| T = if (hasFields(T) and @hasField(T, name)) Core(@FieldType(T, name)) else return null;
    return T;
}

/// The translator ignores `#pragma pack`, and attributes such as `mode`, without a word.
fn isAlike(comptime T: type, comptime Own: type) bool {
    @setEvalBranchQuota(1_000_000);
    if (!hasFields(T) or @sizeOf(T) != @sizeOf(Own) or @alignOf(T) < @alignOf(Own)) return false;
    if (@typeInfo(T) == .@"struct") for (compat.fields(Own)) |field| {
        if (!@hasField(T, field.name)) continue;
        if (@offsetOf(T, field.name) != @offsetOf(Own, field.name)) return false;
        if (@sizeOf(@FieldType(T, field.name)) != @sizeOf(field.type)) return false;
    };
    return true;
}

fn hasFields(comptime T: type) bool {
    return @typeInfo(T) == .@"struct" or @typeInfo(T) == .@"union";
}

/// The codec of a struct that has C's layout on the wire too. Only `members`, which may be
/// unaligned, are more than their bytes, and only on their way out.
pub fn Struct(comptime T: type, comptime W: type, comptime members: fn () []const codec.Member) type {
    return struct {
        pub const Value = T;
        pub const Wire = W;
        pub const plain = false;

        pub fn load(wire: *const Wire, _: *Call) Value {
            return @as(*align(1) const T, @ptrCast(wire)).*;
        }

        pub fn store(value: *const Value, wire: *Wire, out: *Outbox, site: Site) void {
            @setEvalBranchQuota(1_000_000);
            wire.bytes = std.mem.asBytes(value).*;
            inline for (comptime members()) |member| {
                const C = member.codec;
                if (C.plain) continue;
                const field = @as(*align(1) const C.Value, @ptrCast(&wire.bytes[member.offset])).*;
                var stored: C.Wire = undefined;
                C.store(&field, &stored, out, .{ .name = member.site, .owned = site.owned });
                @as(*align(1) C.Wire, @ptrCast(&wire.bytes[member.offset])).* = stored;
            }
        }
    };
}

/// Checks a slice or nil, for a parameter that is declared as an array of that length.
pub fn requireLength(comptime length: usize, comptime name: []const u8, elements: anytype) void {
    if (elements) |given| if (given.len < length) {
        std.debug.panic(name ++ " must have at least {d} elements, but has {d}", .{ length, given.len });
    };
}

/// A copy of some pointers that ends in a null, as many functions expect. It is to be freed.
pub fn terminated(pointers: anytype) ?[*]usize {
    const given = pointers orelse return null;
    const copy: [*]usize = @ptrCast(@alignCast(std.c.calloc(given.len + 1, @sizeOf(usize)) orelse @panic("out of memory")));
    for (given, copy) |pointer, *word| word.* = @intFromPtr(pointer);
    return copy;
}

pub fn free(copy: ?[*]usize) void {
    std.c.free(@ptrCast(copy));
}

test "a translation stands for a struct only where it lies as C says" {
    const translation = struct {
        pub const natural = extern struct { a: u8, b: c_int };
        pub const bits = opaque {};
    };
    const Natural = extern struct { a: u8 align(4), pad: [3]u8, b: c_int align(1) };
    const Packed = extern struct { a: u8 align(4), b: c_int align(1), pad: [3]u8 };
    try std.testing.expect(Record(translation, &.{"natural"}, Natural) == translation.natural);
    try std.testing.expect(Record(translation, &.{"natural"}, Packed) == Packed);
    try std.testing.expect(Record(translation, &.{"bits"}, Packed) == Packed);
    try std.testing.expect(Pointee(translation, &.{"bits"}, Packed) == translation.bits);
    try std.testing.expect(Pointee(translation, &.{ "natural", "gone" }, Packed) == Packed);
}
