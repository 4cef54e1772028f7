//! Copies of arguments that live as long as a handle, for an imported function that may keep them.

const std = @import("std");
const Arena = @import("arena.zig").Arena;
const fit = @import("fit.zig");
const Hold = @import("guard.zig").Hold;
const SpinLock = @import("lock.zig").SpinLock;
const system = @import("heap.zig").system;
const heap = std.heap.c_allocator;

/// The copies of all handles, by address. A handle's methods may move to a later library than the
/// one that closes it, so this and `Entry` are shared by all, and are part of the baked format.
const Table = extern struct {
    lock: SpinLock = .{},
    buckets: ?*Buckets = null,

    const Buckets = [1 << 14]?*Entry;

    fn bucketOf(shared: *Table, address: usize) *?*Entry {
        const buckets = shared.buckets.?;
        return &buckets[(address >> 4 ^ address >> 18) % buckets.len];
    }
};

/// What one library keeps for one handle.
const Entry = extern struct {
    next: ?*Entry = null,
    address: usize = 0,
    free: *const fn (*Entry) callconv(.c) void,
};

var own_table: Table = .{};

/// The JVM replaces it by that of the first library that it loaded.
export var clj_zig_kept: *Table = &own_table;

pub const Copies = extern struct {
    entry: Entry = .{ .free = free },
    arena: Arena = .{ .growth = 256 },

    /// For a handle that does not exist yet.
    pub fn create() *Copies {
        const copies = heap.create(Copies) catch @panic("out of memory");
        copies.* = .{};
        return copies;
    }

    pub fn of(handle: anytype) *Copies {
        const fresh = create();
        const copies = fresh.attach(@intFromPtr(handle));
        if (copies != fresh) free(&fresh.entry);
        return copies;
    }

    fn free(entry: *Entry) callconv(.c) void {
        const copies: *Copies = @fieldParentPtr("entry", entry);
        copies.arena.deinit();
        heap.destroy(copies);
    }

    /// Returns the copies that this library now has for the handle.
    fn attach(copies: *Copies, address: usize) *Copies {
        const table = clj_zig_kept;
        var hold: Hold = .{};
        table.lock.acquire(&hold);
        defer table.lock.release(&hold);
        if (table.buckets == null) {
            // With no table, the copies are never freed.
            const buckets: *Table.Buckets = @ptrCast(@alignCast(system.malloc(@sizeOf(Table.Buckets)) orelse return copies));
            @memset(buckets, null);
            @atomicStore(?*Table.Buckets, &table.buckets, buckets, .release);
        }
        const bucket = table.bucketOf(address);
        var next = bucket.*;
        while (next) |entry| : (next = entry.next) {
            if (entry.address == address and entry.free == &free) return @fieldParentPtr("entry", entry);
        }
        copies.entry.next = bucket.*;
        copies.entry.address = address;
        bucket.* = &copies.entry;
        return copies;
    }

    /// Moves a function's result to the heap, where the copies then belong to it.
    pub fn giveTo(copies: *Copies, result: anytype) Boxed(@TypeOf(result)) {
        const boxed = fit.to(Boxed(@TypeOf(result)), result);
        const address = @intFromPtr(fit.to(anyerror!?*const anyopaque, boxed) catch null);
        if (address == 0) {
            free(&copies.entry);
        } else {
            // Any that are there are of a value that was freed without being closed.
            release(detach(address));
            _ = copies.attach(address);
        }
        return boxed;
    }

    /// `value`, with all that it points to copied. It is data, so it has no cycle.
    pub fn keep(copies: *Copies, value: anytype) @TypeOf(value) {
        const T = @TypeOf(value);
        var copy = value;
        switch (@typeInfo(T)) {
            .optional => if (value) |present| return copies.keep(present),
            .array => for (&copy) |*element| {
                element.* = copies.keep(element.*);
            },
            .@"struct" => |info| if (info.layout != .@"packed") inline for (comptime std.meta.fieldNames(T)) |name| {
                @field(copy, name) = copies.keep(@field(value, name));
            },
            .@"union" => switch (value) {
                inline else => |payload, tag| return @unionInit(T, @tagName(tag), copies.keep(payload)),
            },
            .pointer => return copies.keepTarget(value),
            else => {},
        }
        return copy;
    }

    fn keepTarget(copies: *Copies, pointer: anytype) @TypeOf(pointer) {
        const info = @typeInfo(@TypeOf(pointer)).pointer;
        if (info.size == .c and pointer == null) return null;
        const items: []const info.child = switch (info.size) {
            .one => pointer[0..1],
            .slice => pointer,
            .many, .c => std.mem.span(pointer),
        };
        const copy = copies.arena.many(info.child, items.len + 1);
        for (copy[0..items.len], items) |*to, from| to.* = copies.keep(from);
        if (info.child == u8) copy[items.len] = 0;
        return if (info.size == .slice) @ptrCast(copy[0..items.len]) else @ptrCast(copy);
    }
};

/// `R` with a pointer in place of its value.
pub fn Boxed(comptime R: type) type {
    return switch (@typeInfo(R)) {
        .error_union => |fallible| anyerror!Boxed(fallible.payload),
        .optional => |optional| ?Boxed(optional.child),
        .pointer => R,
        else => *R,
    };
}

/// Takes what the handle at `address` keeps. That comes before it is freed, and its address reused.
pub noinline fn detach(address: usize) ?*Entry {
    @setRuntimeSafety(false);
    const table = clj_zig_kept;
    if (@atomicLoad(@TypeOf(table.buckets), &table.buckets, .acquire) == null) return null;
    var hold: Hold = .{};
    table.lock.acquire(&hold);
    defer table.lock.release(&hold);
    var taken: ?*Entry = null;
    var slot = table.bucketOf(address);
    while (slot.*) |entry| {
        if (entry.address != address) {
            slot = &entry.next;
            continue;
        }
        slot.* = entry.next;
        entry.next = taken;
        taken = entry;
    }
    return taken;
}

/// Frees what `detach` has taken.
pub fn release(first: ?*Entry) void {
    var next = first;
    while (next) |entry| {
        next = entry.next;
        entry.free(entry);
    }
}

test "a handle keeps a deep copy until it is detached" {
    const Named = struct { names: []const []const u8, title: ?[:0]const u8 };
    var text = "abc".*;
    const copies: *Copies = .create();
    const handle = copies.giveTo(copies.keep(Named{ .names = &.{&text}, .title = &text }));
    defer heap.destroy(handle);
    text[0] = 'x';
    try std.testing.expectEqualStrings("abc", handle.names[0]);
    try std.testing.expectEqualStrings("abc", handle.title.?);
    try std.testing.expectEqual(copies, Copies.of(handle));
    release(detach(@intFromPtr(handle)).?);
    try std.testing.expectEqual(null, detach(@intFromPtr(handle)));
}
