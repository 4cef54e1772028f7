//! Copies of arguments that live as long as a handle, for an imported function that may keep them.

const std = @import("std");
const Arena = @import("arena.zig").Arena;
const fit = @import("fit.zig");
const SpinLock = @import("lock.zig").SpinLock;
const heap = std.heap.c_allocator;

var lock: SpinLock = .{};
var keepers: std.AutoHashMapUnmanaged(usize, *Copies) = .empty;

/// Set by the first keeper, so that a library with none does not compile the table.
var remover: ?*const fn (usize) ?*Copies = null;

pub const Copies = struct {
    arena: Arena = .{ .growth = 256 },

    /// For a handle that does not exist yet.
    pub fn create() *Copies {
        const copies = heap.create(Copies) catch @panic("out of memory");
        copies.* = .{};
        return copies;
    }

    pub fn of(handle: anytype) *Copies {
        const fresh = create();
        const copies = attach(@intFromPtr(handle), fresh);
        if (copies != fresh) fresh.destroy();
        return copies;
    }

    pub fn destroy(copies: *Copies) void {
        copies.arena.deinit();
        heap.destroy(copies);
    }

    /// Moves a function's result to the heap, where the copies then belong to it.
    pub fn giveTo(copies: *Copies, result: anytype) Boxed(@TypeOf(result)) {
        const boxed = fit.to(Boxed(@TypeOf(result)), result);
        const address = @intFromPtr(fit.to(anyerror!?*const anyopaque, boxed) catch null);
        if (address == 0) {
            copies.destroy();
        } else {
            // Any that are there are of a value that was freed without being closed.
            if (detach(address)) |stale| stale.destroy();
            _ = attach(address, copies);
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
pub fn detach(address: usize) ?*Copies {
    return (@atomicLoad(@TypeOf(remover), &remover, .acquire) orelse return null)(address);
}

/// Returns the copies that the handle has now.
fn attach(address: usize, copies: *Copies) *Copies {
    @atomicStore(@TypeOf(remover), &remover, remove, .release);
    lock.acquire();
    const entry = keepers.getOrPutValue(heap, address, copies);
    const present = if (entry) |found| found.value_ptr.* else |_| null;
    lock.release();
    return present orelse @panic("out of memory");
}

fn remove(address: usize) ?*Copies {
    lock.acquire();
    defer lock.release();
    const entry = keepers.fetchRemove(address) orelse return null;
    if (keepers.count() == 0) keepers.clearAndFree(heap);
    return entry.value;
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
    detach(@intFromPtr(handle)).?.destroy();
    try std.testing.expectEqual(null, detach(@intFromPtr(handle)));
}
