//! Closing a handle, and telling one layout of its type from another.

const std = @import("std");
const blocks = @import("blocks.zig");
const compat = @import("compat.zig");
const pointers = @import("pointers.zig");
const release = @import("release.zig");

/// Calls `deinit`, unless it is `{}`, and then frees a value `on_heap`, also if `deinit` panicked.
pub fn close(comptime T: type, comptime deinit: anytype, address: usize, on_heap: bool) u64 {
    const pointer: *T = @ptrFromInt(address);
    defer if (@typeInfo(T) != .@"opaque" and on_heap) std.heap.c_allocator.destroy(pointer);
    return if (@TypeOf(deinit) == void or isPoisoned(T, pointer)) 0 else release.guarded(deinit, pointer);
}

/// Gives a value to the function that frees it, unless a call has done so already.
pub fn closeWith(comptime T: type, comptime closer: anytype, address: usize) u64 {
    if (blocks.find(address)) |block| if (block.state == .freed) return 0;
    return release.guarded(closer, @as(*T, @ptrFromInt(address)));
}

/// Whether a call has ended it with `self.* = undefined`, as far as a safe build shows.
fn isPoisoned(comptime T: type, value: *const T) bool {
    if (@typeInfo(T) == .@"opaque" or comptime !pointers.holds(T, .pointers)) return false;
    for (@as([*]const volatile u8, @ptrCast(value))[0..@sizeOf(T)]) |*byte| if (byte.* != 0xaa) return false;
    return true;
}

/// Whether `@hasDecl` can be asked about `T`.
pub fn isContainer(comptime T: type) bool {
    return switch (@typeInfo(T)) {
        .@"struct", .@"union", .@"enum", .@"opaque" => true,
        else => false,
    };
}

/// A hash of how `T` and all that it points to lie in memory. Zero, for an opaque type, matches any.
/// Names of types play no part, as they differ between libraries. This is part of the baked format.
pub fn layoutOf(comptime T: type) u64 {
    return hashOf(T, .{});
}

/// The same with the elements of containers, which jars of format 1 do not know.
pub fn contentsOf(comptime T: type) u64 {
    return hashOf(T, .{ .with_elements = true });
}

fn hashOf(comptime T: type, comptime start: Shape) u64 {
    if (@typeInfo(T) == .@"opaque") return 0;
    @setEvalBranchQuota(10_000_000);
    var shape = start;
    shape.add(T);
    // Jars were baked with 0.16 before a hash had a release in it.
    if (compat.minor != 16 and !isFlat(T)) shape.number(compat.minor);
    // A struct of C as `c.zig` has it is even, and cannot be compared with Zig's translation of it.
    const is_own = @typeInfo(T) == .@"struct" and @hasField(T, "__start");
    return if (is_own) (shape.hash | 3) ^ 1 else shape.hash | 1;
}

/// What a container of `std` holds, if its fields show only bytes or links.
pub fn ElementOf(comptime T: type) type {
    if (T == std.SinglyLinkedList.Node or T == std.DoublyLinkedList.Node) return anyopaque;
    if (std.mem.startsWith(u8, @typeName(T), "hash_map.") and @hasDecl(T, "KV")) return T.KV;
    if (std.mem.startsWith(u8, @typeName(T), "multi_array_list.") and @hasDecl(T, "get")) return @typeInfo(@TypeOf(T.get)).@"fn".return_type.?;
    return void;
}

/// Whether the offsets of its fields say all about a `T`, so that any release reads it alike. Each
/// may lay out an optional, a union or spare bits in its own way, and `std` keeps more behind its
/// pointers than their types tell.
fn isFlat(comptime T: type) bool {
    return switch (@typeInfo(T)) {
        .void, .bool => true,
        .int, .float => @bitSizeOf(T) == 8 * @sizeOf(T),
        .@"enum" => |info| isFlat(info.tag_type),
        .array => |array| isFlat(array.child),
        .@"struct" => |info| info.layout != .@"packed" and for (compat.fields(T)) |field| {
            if (!isFlat(field.type)) break false;
        } else true,
        else => false,
    };
}

const Shape = struct {
    hash: u64 = 0xcbf29ce484222325,
    seen: []const type = &.{},
    with_elements: bool = false,

    fn number(comptime shape: *Shape, comptime n: u64) void {
        shape.hash = std.math.rotl(u64, shape.hash ^ n, 23) *% 0x9e3779b97f4a7c15;
    }

    fn text(comptime shape: *Shape, comptime bytes: []const u8) void {
        shape.number(bytes.len);
        for (bytes) |byte| shape.number(byte);
    }

    fn add(comptime shape: *Shape, comptime T: type) void {
        switch (@typeInfo(T)) {
            .@"struct", .@"union", .@"enum" => shape.addContainer(T),
            .pointer => |pointer| {
                shape.text(if (pointer.size == .slice) "[]" else "*");
                shape.add(pointer.child);
            },
            inline .array, .vector => |sequence| {
                shape.number(sequence.len);
                shape.add(sequence.child);
            },
            .optional => |optional| {
                shape.text("?");
                shape.add(optional.child);
            },
            .error_union => |error_union| {
                shape.text("!");
                shape.add(error_union.payload);
            },
            .@"fn" => |function| {
                for (compat.function(T).parameters) |Parameter| shape.addRegisters(Parameter orelse void);
                shape.addRegisters(function.return_type orelse void);
            },
            .int, .float, .bool => shape.text(@typeName(T)),
            else => {},
        }
    }

    /// On x86-64, the registers in which a function is passed a vector depend on the processor.
    fn addRegisters(comptime shape: *Shape, comptime T: type) void {
        const cpu = @import("builtin").cpu;
        if (cpu.arch != .x86_64 or !cpu.has(.x86, .avx)) return;
        const widest = if (cpu.has(.x86, .avx512f)) 64 else 32;
        switch (@typeInfo(T)) {
            .vector => |vector| if (vector.child == bool) shape.number(widest) else if (@sizeOf(T) > 16) shape.number(@min(@sizeOf(T), widest)),
            .@"struct" => for (compat.fields(T)) |field| shape.addRegisters(field.type),
            else => {},
        }
    }

    fn addContainer(comptime shape: *Shape, comptime T: type) void {
        for (shape.seen, 0..) |Seen, index| if (Seen == T) return shape.number(index);
        shape.seen = shape.seen ++ .{T};
        shape.number(@sizeOf(T));
        for (compat.fields(T)) |field| {
            shape.text(field.name);
            switch (@typeInfo(T)) {
                .@"enum" => shape.number(@truncate(@as(u128, @bitCast(@as(i128, field.value))))),
                .@"union" => shape.add(field.type),
                else => if (!field.is_comptime) {
                    shape.number(@bitOffsetOf(T, field.name));
                    shape.add(field.type);
                },
            }
        }
        if (shape.with_elements) shape.add(ElementOf(T));
    }
};

test "types that lie alike have one layout, whatever their names and methods" {
    const A = struct { items: std.ArrayList(u32), next: ?*@This() };
    const B = struct {
        items: std.ArrayList(u32),
        next: ?*@This(),
        fn method() void {}
    };
    try std.testing.expectEqual(comptime layoutOf(A), comptime layoutOf(B));
}

test "a change of name, order, type or pointed-to type is a new layout" {
    const original = comptime layoutOf(struct { a: i64, b: []u32 });
    inline for (.{
        struct { c: i64, b: []u32 },
        struct { b: []u32, a: i64 },
        struct { a: f64, b: []u32 },
        struct { a: i64, b: []u64 },
    }) |Changed| try std.testing.expect(original != comptime layoutOf(Changed));
}
