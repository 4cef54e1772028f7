//! Lists the pointers that a value holds, going by its type. One step goes one level deep, and
//! whoever takes the next decides whether it is safe to. Mirrored by `cljzig.running.region.ReachableMemory`.

const std = @import("std");
const Call = @import("call.zig").Call;
const compat = @import("compat.zig");
const fit = @import("fit.zig");
const handle = @import("handle.zig");
const readable = @import("readable.zig");

const quota = 1_000_000;

/// Adds the pointers in `count` values.
const Step = *const fn (address: usize, count: usize, *Targets) callconv(.c) void;

/// What one pointer leads to.
pub const Target = extern struct {
    address: usize,
    count: usize,
    stride: usize,
    /// Null if its type shows no pointer.
    step: ?Step = null,
    kind: Kind,

    const Kind = enum(usize) {
        mutable,
        constant,
        /// Any of its words may be a pointer.
        untyped,
        /// It may hold pointers, and its extent is unknown.
        hidden,
        /// The state of an allocator, which is undefined if that has none.
        allocator,
    };

    pub fn of(comptime T: type, address: usize, count: usize, kind: Kind) Target {
        if (@typeInfo(T) == .@"opaque") return .{ .address = address, .count = 1, .stride = 1, .kind = if (kind == .constant) kind else .hidden };
        return .{ .address = address, .count = count, .stride = @sizeOf(T), .step = if (comptime holds(T, .pointers)) stepOf(T) else null, .kind = kind };
    }

    fn contains(target: Target, address: usize) bool {
        return address -% target.address < target.count *| target.stride;
    }
};

pub const Targets = extern struct {
    items: [*]Target,
    capacity: usize,
    /// One more than the capacity once some have been left out.
    count: usize = 0,

    noinline fn add(targets: *Targets, target: Target) void {
        @setRuntimeSafety(false);
        if (target.address == 0 or target.stride == 0 or targets.isFull()) return;
        if (targets.count < targets.capacity) targets.items[targets.count] = target;
        targets.count += 1;
    }

    fn isFull(targets: *const Targets) bool {
        return targets.count > targets.capacity;
    }

    pub fn found(targets: *const Targets) []const Target {
        return targets.items[0..@min(targets.count, targets.capacity)];
    }
};

/// What the JVM is told of a handle's type.
pub const Shape = extern struct {
    value: Target,
    /// Whether it has anywhere to keep an address.
    keeps: bool,
    has_deinit: bool,

    pub fn of(comptime T: type) Shape {
        return .{
            .value = .of(T, 0, 1, .mutable),
            .keeps = @typeInfo(T) == .@"opaque" or holds(T, .addresses),
            .has_deinit = handle.isContainer(T) and @hasDecl(T, "deinit"),
        };
    }
};

/// Whether a `T` has pointers of its own, or else any `usize`.
pub fn holds(comptime T: type, comptime what: enum { pointers, addresses }) bool {
    @setEvalBranchQuota(quota);
    return switch (@typeInfo(T)) {
        .pointer => |pointer| @typeInfo(pointer.child) != .@"fn",
        inline .optional, .array => |wrapper| holds(wrapper.child, what),
        .error_union => |fallible| holds(fallible.payload, what),
        .@"struct", .@"union" => for (compat.fields(T)) |field| {
            if (!field.is_comptime and holds(field.type, what)) break true;
        } else false,
        else => what == .addresses and T == usize,
    };
}

fn stepOf(comptime T: type) Step {
    return struct {
        fn step(address: usize, count: usize, targets: *Targets) callconv(.c) void {
            @setRuntimeSafety(false);
            const values: [*]align(1) const T = @ptrFromInt(address);
            for (values[0..count]) |*value| if (targets.isFull()) return else visit(T, value, targets);
        }
    }.step;
}

/// The value may be undefined, so nothing here trusts it.
fn visit(comptime T: type, value: *align(1) const T, targets: *Targets) void {
    @setRuntimeSafety(false);
    @setEvalBranchQuota(quota);
    if (comptime !holds(T, .pointers) or T == std.Io) return;
    if (T == std.mem.Allocator) return targets.add(.of(u8, wordAt(&value.ptr), 1, .allocator));
    switch (@typeInfo(T)) {
        .pointer => |pointer| {
            const kind: Target.Kind = if (comptime compat.isConst(T)) .constant else .mutable;
            const linked = comptime handle.isContainer(pointer.child) and handle.ElementOf(pointer.child) == anyopaque;
            const endless = comptime pointer.size != .one and pointer.size != .slice and holds(pointer.child, .pointers);
            const count = if (pointer.size == .slice) value.len else 1;
            targets.add(.of(if (linked or endless) anyopaque else pointer.child, wordAt(value), count, kind));
        },
        .optional => |optional| if (value.*) |*present| visit(optional.child, present, targets),
        .error_union => |fallible| if (value.*) |*payload| visit(fallible.payload, payload, targets) else |_| {},
        .array => |array| stepOf(array.child)(@intFromPtr(value), array.len, targets),
        .@"union" => |info| if (info.tag_type) |Tag| {
            inline for (comptime compat.fields(T)) |field| {
                if (comptime holds(field.type, .pointers)) if (value.* == @field(Tag, field.name)) visit(field.type, &@field(value, field.name), targets);
            }
        },
        else => if (comptime handle.ElementOf(T) != void and @hasField(T, "metadata")) {
            visitHashMap(T, value.*, targets);
        } else if (comptime handle.ElementOf(T) != void and @hasField(T, "bytes")) {
            const row = comptime T.capacityInBytes(1);
            targets.add(.of(u8, wordAt(&value.bytes), value.capacity *| row, if (comptime holds(handle.ElementOf(T), .pointers)) .untyped else .mutable));
        } else inline for (comptime compat.fields(T)) |field| {
            if (comptime !field.is_comptime and holds(field.type, .pointers)) visit(field.type, &@field(value, field.name), targets);
        },
    }
}

/// Its entries lie behind a header, which lies before the one pointer that it shows.
fn visitHashMap(comptime T: type, map: T, targets: *Targets) void {
    @setRuntimeSafety(false);
    const header = 3 * @sizeOf(usize);
    const start = wordAt(&map.metadata) -% header;
    if (start % @alignOf(usize) != 0 or !readable.range(start, header)) return;
    const keys = map.keyIterator();
    const values = map.valueIterator();
    const Key = @FieldType(T.KV, "key");
    const Value = @FieldType(T.KV, "value");
    const size = (wordAt(&values.items) +% keys.len *% @sizeOf(Value)) -% start;
    targets.add(.of(u8, start, size, .mutable));
    if (comptime !holds(T.KV, .pointers)) return;
    if (wordAt(&keys.items) -% start > size or keys.len > size) return;
    for (0..keys.len) |i| {
        // A full list needs no more of the map, so it is looked at a piece at a time.
        if (targets.isFull() or (i % 256 == 0 and !isReadable(.{ keys.metadata, keys.items, values.items }, i, @min(256, keys.len - i)))) return;
        if (!keys.metadata[i].isUsed()) continue;
        visit(Key, &keys.items[i], targets);
        visit(Value, &values.items[i], targets);
    }
}

fn isReadable(columns: anytype, first: usize, count: usize) bool {
    inline for (columns) |column| {
        const stride = @sizeOf(@TypeOf(column[0]));
        if (stride > 0 and !readable.range(@intFromPtr(column) +% first *% stride, count *% stride)) return false;
    }
    return true;
}

/// Reads a pointer, or that of a slice, as a number that the optimiser assumes nothing of.
fn wordAt(pointer: anytype) usize {
    const address = if (comptime fit.isSlice(@TypeOf(pointer.*))) &pointer.ptr else pointer;
    return @as(*align(1) const volatile usize, @ptrCast(address)).*;
}

/// Strikes from a result's claims the buffers that a handle still holds, near enough to be found.
pub fn disclaim(call: *Call, held: anytype) void {
    const T = fit.Target(@TypeOf(held)).?;
    if (call.claim_count > 0 and @typeInfo(T) != .@"opaque") disclaimFrom(call, .of(T, @intFromPtr(held), 1, .mutable));
}

noinline fn disclaimFrom(call: *Call, root: Target) void {
    @setRuntimeSafety(false);
    var buffer: [256]Target = undefined;
    var targets: Targets = .{ .items = &buffer, .capacity = buffer.len };
    targets.add(root);
    var next: usize = 0;
    var steps: usize = 0;
    while (next < targets.found().len and call.claim_count > 0) : (next += 1) {
        const target = buffer[next];
        var kept: usize = 0;
        for (call.claims[0..call.claim_count]) |claim| if (!target.contains(claim.address)) {
            call.claims[kept] = claim;
            kept += 1;
        };
        call.claim_count = kept;
        const step = target.step orelse continue;
        const count = @min(target.count, buffer.len);
        steps += 1;
        if (steps <= 8 and !targets.isFull() and readable.range(target.address, count * target.stride)) step(target.address, count, &targets);
    }
}

test "a value shows the pointers of its active parts, and a hash map those of its entries" {
    const Value = struct {
        n: usize = 7,
        absent: ?[]u8 = null,
        choice: union(enum) { n: u64, text: []const u8 },
        map: std.StringHashMapUnmanaged(u8) = .empty,
    };
    var value: Value = .{ .choice = .{ .text = "abc" } };
    defer value.map.deinit(std.testing.allocator);
    try value.map.put(std.testing.allocator, "key", 1);
    var buffer: [8]Target = undefined;
    var targets: Targets = .{ .items = &buffer, .capacity = buffer.len };
    (comptime Shape.of(Value)).value.step.?(@intFromPtr(&value), 1, &targets);
    try std.testing.expectEqual(3, targets.count);
    try std.testing.expect(buffer[0].contains(@intFromPtr(&value.choice.text[2])));
    try std.testing.expect(buffer[1].contains(@intFromPtr(value.map.getPtr("key"))));
    try std.testing.expectEqual(@intFromPtr("key"), buffer[2].address);
}
