//! One codec per kind of boundary type. The generated wrapper composes them, and every position
//! (argument, result, field, element) uses the same ones. A codec is a type with:
//!
//! - `Value`, what the body sees, and `Wire`, what the JVM reads and writes;
//! - `plain`, true when the two are the same bytes and hold no pointer;
//! - `load` from the wire and `store` to it.

const std = @import("std");
const Call = @import("call.zig").Call;
const Outbox = @import("outbox.zig").Outbox;
const Site = @import("outbox.zig").Site;
const fit = @import("fit.zig");
const opaqueAddress = @import("outbox.zig").opaqueAddress;
const release = @import("release.zig");
const respell = @import("respell.zig");

/// Enough for types with thousands of fields.
const quota = 1_000_000;

/// A scalar, an enum, a packed struct, or an array or `extern struct` of such.
pub fn Plain(comptime T: type) type {
    return struct {
        pub const Value = T;
        pub const Wire = Bytes(T);
        pub const plain = true;

        pub fn load(wire: *const Wire, _: *Call) Value {
            return @as(*const T, @ptrCast(wire)).*;
        }

        pub fn store(value: *const Value, wire: *Wire, _: *Outbox, _: Site) void {
            @as(*T, @ptrCast(wire)).* = value.*;
        }
    };
}

/// The bytes of a `T`, in a form that an `extern struct` can hold.
pub fn Bytes(comptime T: type) type {
    return extern struct { bytes: [@sizeOf(T)]u8 align(@alignOf(T)) };
}

pub const Span = extern struct { ptr: usize, len: usize };

pub const Access = enum { constant, mutable };

pub fn Slice(comptime access: Access, comptime E: type) type {
    return struct {
        pub const Value = if (access == .constant) []const E.Value else []E.Value;
        pub const Wire = Span;
        pub const plain = false;

        pub fn load(wire: *const Wire, call: *Call) Value {
            @setRuntimeSafety(false);
            return loadMany(E, wire.ptr, wire.len, call)[0..wire.len];
        }

        /// `load` for plain elements, which needs no call.
        pub fn view(wire: *const Wire) Value {
            @setRuntimeSafety(false);
            return @as([*]E.Value, @ptrFromInt(wire.ptr))[0..wire.len];
        }

        pub fn store(value: *const Value, wire: *Wire, out: *Outbox, site: Site) void {
            wire.* = .{ .ptr = out.elements(E, @ptrCast(value.ptr), value.len, site), .len = value.len };
        }
    };
}

pub fn CString(comptime ownership: enum { owned, borrowed }) type {
    return struct {
        pub const Value = [*:0]const u8;
        pub const Wire = usize;
        pub const plain = false;

        pub fn load(wire: *const Wire, _: *Call) Value {
            @setRuntimeSafety(false);
            return @ptrFromInt(wire.*);
        }

        pub fn store(value: *const Value, wire: *Wire, out: *Outbox, site: Site) void {
            if (addressOf(value.*) == 0) {
                wire.* = 0;
                return;
            }
            const owned = site.owned and ownership == .owned;
            wire.* = out.elements(Plain(u8), value.*, strlen(value.*) + 1, .{ .name = site.name, .owned = owned });
        }
    };
}

extern "c" fn strlen(text: [*:0]const u8) usize;

/// Whatever its type says, a pointer is null in an out-parameter that was never set.
fn addressOf(pointer: anytype) usize {
    return opaqueAddress(@ptrCast(if (comptime fit.isSlice(@TypeOf(pointer))) pointer.ptr else pointer));
}

/// `P` is a pointer to one `E.Value`, or to an unknown number of plain ones.
pub fn Pointer(comptime P: type, comptime E: type) type {
    return struct {
        pub const Value = P;
        pub const Wire = usize;
        pub const plain = false;

        pub fn load(wire: *const Wire, call: *Call) Value {
            // A native value is given in place, and marked as such by `InPlace.java`.
            if (!E.plain and @as(isize, @bitCast(wire.*)) < 0) return @ptrFromInt(wire.* & std.math.maxInt(isize));
            return @ptrCast(loadMany(E, wire.*, 1, call));
        }

        pub fn store(value: *const Value, wire: *Wire, out: *Outbox, site: Site) void {
            wire.* = out.elements(E, @ptrCast(value.*), 1, site);
        }
    };
}

pub fn Handle(comptime P: type) type {
    return struct {
        pub const Value = P;
        pub const Wire = usize;
        pub const plain = false;

        pub fn load(wire: *const Wire, _: *Call) Value {
            @setRuntimeSafety(false);
            return @ptrFromInt(wire.*);
        }

        pub fn store(value: *const Value, wire: *Wire, out: *Outbox, site: Site) void {
            const address = @intFromPtr(value.*);
            wire.* = if (out.dangles(address, site)) 0 else address;
        }
    };
}

/// Nothing at or below a borrowed value is freed.
pub fn Borrowed(comptime C: type) type {
    return struct {
        pub const Value = C.Value;
        pub const Wire = C.Wire;
        pub const plain = C.plain;
        pub const load = C.load;

        pub fn store(value: *const Value, wire: *Wire, out: *Outbox, site: Site) void {
            C.store(value, wire, out, .{ .name = site.name, .owned = false });
        }
    };
}

/// `C` frees nothing. Once the JVM has its copy, `function` gets the value.
pub fn Released(comptime C: type, comptime function: anytype) type {
    return struct {
        pub const Value = C.Value;
        pub const Wire = C.Wire;
        pub const plain = false;
        pub const load = C.load;

        pub fn store(value: *const Value, wire: *Wire, out: *Outbox, site: Site) void {
            C.store(value, wire, out, site);
            if (@typeInfo(Value) == .pointer) {
                const address = addressOf(value.*);
                if (address == 0 or out.dangles(address, site)) return;
            }
            if (out.call) |call| if (site.owned) release.later(function, value.*, call);
        }
    };
}

pub fn Array(comptime length: usize, comptime E: type) type {
    return struct {
        pub const Value = [length]E.Value;
        pub const Wire = [length]E.Wire;
        pub const plain = false;

        pub fn load(wire: *const Wire, call: *Call) Value {
            var values: Value = undefined;
            for (&values, wire) |*value, *element| value.* = E.load(element, call);
            return values;
        }

        pub fn store(values: *const Value, wire: *Wire, out: *Outbox, site: Site) void {
            for (values, wire) |*value, *element| E.store(value, element, out, site);
        }
    };
}

pub fn Vector(comptime length: usize, comptime T: type) type {
    return struct {
        pub const Value = @Vector(length, T);
        pub const Wire = Bytes([length]T);
        pub const plain = false;

        pub fn load(wire: *const Wire, call: *Call) Value {
            return Plain([length]T).load(wire, call);
        }

        pub fn store(value: *const Value, wire: *Wire, out: *Outbox, site: Site) void {
            const array: [length]T = value.*;
            Plain([length]T).store(&array, wire, out, site);
        }
    };
}

pub fn Tuple(comptime codecs: []const type) type {
    return struct {
        pub const Value = @Tuple(typesOf(codecs, "Value"));
        pub const Wire = Sequence(typesOf(codecs, "Wire"));
        pub const plain = false;

        pub fn load(wire: *const Wire, call: *Call) Value {
            var value: Value = undefined;
            inline for (codecs, 0..) |C, i| value[i] = C.load(&@field(wire, numeral(i)), call);
            return value;
        }

        pub fn store(value: *const Value, wire: *Wire, out: *Outbox, site: Site) void {
            inline for (codecs, 0..) |C, i| C.store(&value[i], &@field(wire, numeral(i)), out, site);
        }
    };
}

/// The wire form of a tuple: an `extern struct` whose fields are numbered.
pub fn Sequence(comptime wires: []const type) type {
    @setEvalBranchQuota(quota);
    var names: [wires.len][]const u8 = undefined;
    for (&names, 0..) |*name, i| name.* = numeral(i);
    return @Struct(.@"extern", null, &names, wires[0..wires.len], &@splat(.{}));
}

/// Each codec's `Value`, or each one's `Wire`.
pub fn typesOf(comptime codecs: []const type, comptime name: []const u8) []const type {
    var types: []const type = &.{};
    for (codecs) |C| types = types ++ .{@field(C, name)};
    return types;
}

fn numeral(comptime n: usize) []const u8 {
    return (if (n < 10) "" else numeral(n / 10)) ++ [_]u8{'0' + n % 10};
}

/// `?T` for a `T` whose wire form is a word that is never zero.
pub fn Nullable(comptime C: type) type {
    return struct {
        pub const Value = ?C.Value;
        pub const Wire = usize;
        pub const plain = false;

        pub fn load(wire: *const Wire, call: *Call) Value {
            return if (wire.* == 0) null else C.load(wire, call);
        }

        pub fn store(value: *const Value, wire: *Wire, out: *Outbox, site: Site) void {
            if (value.*) |*present| C.store(present, wire, out, site) else wire.* = 0;
        }
    };
}

/// `?T` for any other `T`.
pub fn Nilable(comptime C: type) type {
    return struct {
        pub const Value = ?C.Value;
        pub const Wire = Flagged(C.Wire);
        pub const plain = false;

        pub fn load(wire: *const Wire, call: *Call) Value {
            return if (wire.present) C.load(&wire.value, call) else null;
        }

        pub fn store(value: *const Value, wire: *Wire, out: *Outbox, site: Site) void {
            wire.present = value.* != null;
            if (value.*) |*present| C.store(present, &wire.value, out, site);
        }
    };
}

pub fn Flagged(comptime T: type) type {
    return extern struct { value: T, present: bool };
}

/// A struct's field or a union's member. `offset` is its place in the wire form.
pub const Member = struct { name: []const u8, site: [:0]const u8, offset: usize, codec: type };

/// The members come from a function so that they can refer to the type being defined.
pub fn Struct(comptime T: type, comptime W: type, comptime members: fn () []const Member) type {
    return struct {
        pub const Value = T;
        pub const Wire = W;
        pub const plain = false;

        pub fn load(wire: *const Wire, call: *Call) Value {
            @setEvalBranchQuota(quota);
            var value: T = undefined;
            inline for (comptime members()) |m| @field(value, m.name) = loadMember(T, m, wire, call);
            return value;
        }

        pub fn store(value: *const Value, wire: *Wire, out: *Outbox, site: Site) void {
            @setEvalBranchQuota(quota);
            inline for (comptime members()) |m| storeMember(T, m, value, wire, out, site);
        }
    };
}

/// Only the active member is converted, and so only its buffers are freed.
pub fn Union(comptime T: type, comptime W: type, comptime members: fn () []const Member) type {
    return struct {
        pub const Value = T;
        pub const Wire = W;
        pub const plain = false;

        pub fn load(wire: *const Wire, call: *Call) Value {
            @setEvalBranchQuota(quota);
            inline for (comptime members(), 0..) |m, tag| {
                if (wire.tag == tag) return @unionInit(T, m.name, loadMember(T, m, wire, call));
            }
            unreachable;
        }

        pub fn store(value: *const Value, wire: *Wire, out: *Outbox, site: Site) void {
            @setEvalBranchQuota(quota);
            inline for (comptime members(), 0..) |m, tag| {
                if (value.* == @field(std.meta.Tag(T), m.name)) {
                    wire.tag = tag;
                    return storeMember(T, m, value, wire, out, site);
                }
            }
        }
    };
}

/// Elements through which a type may contain itself, and which may therefore form a cycle.
pub fn Recursive(comptime C: type) type {
    return struct {
        pub const Value = C.Value;
        pub const Wire = C.Wire;
        pub const plain = false;
        pub const recursive = true;
        pub const load = C.load;
        pub const store = C.store;
    };
}

/// Loads an argument that the JVM passed by address.
pub inline fn loadAt(comptime C: type, address: usize, call: *Call) C.Value {
    @setRuntimeSafety(false);
    return C.load(@ptrFromInt(address), call);
}

/// Fails the build unless Zig lays out `W` as the JVM does.
pub fn assertLayout(comptime W: type, comptime size: usize, comptime offsets: []const struct { []const u8, usize }) void {
    @setEvalBranchQuota(quota);
    if (@sizeOf(W) != size) @compileError("the size of " ++ @typeName(W) ++ " is not the one that the JVM uses");
    for (offsets) |field| {
        if (@offsetOf(W, field[0]) != field[1]) @compileError("the offset of " ++ field[0] ++ " is not the one that the JVM uses");
    }
}

fn loadMany(comptime E: type, address: usize, count: usize, call: *Call) [*]E.Value {
    @setRuntimeSafety(false);
    if (E.plain) return @ptrFromInt(address);
    const values = call.arena.many(E.Value, count);
    const step = struct {
        fn load(pending: *const Call.Load, c: *Call) void {
            @setRuntimeSafety(false);
            const from: [*]const E.Wire = @ptrFromInt(pending.from);
            const to: [*]E.Value = @ptrFromInt(pending.to);
            for (0..pending.count) |i| to[i] = E.load(&from[i], c);
        }
    };
    const pending: Call.Load = .{ .run = step.load, .from = address, .to = @intFromPtr(values), .count = count };
    if (@hasDecl(E, "recursive")) call.loadInTurn(pending) else step.load(&pending, call);
    return values;
}

/// A file's own type may spell a field in another way than its codec does.
inline fn loadMember(comptime T: type, comptime m: Member, wire: *const anyopaque, call: *Call) @FieldType(T, m.name) {
    return respell.to(@FieldType(T, m.name), m.codec.load(part(m, wire), call));
}

inline fn storeMember(comptime T: type, comptime m: Member, value: *const T, wire: *anyopaque, out: *Outbox, site: Site) void {
    const exact = @TypeOf(&@field(value, m.name)) == *const m.codec.Value;
    const field = if (exact) &@field(value, m.name) else &respell.to(m.codec.Value, @field(value, m.name));
    m.codec.store(field, part(m, wire), out, .{ .name = m.site, .owned = site.owned });
}

inline fn part(comptime member: Member, wire: *const anyopaque) *member.codec.Wire {
    @setRuntimeSafety(false);
    return @ptrFromInt(@intFromPtr(wire) + member.offset);
}
