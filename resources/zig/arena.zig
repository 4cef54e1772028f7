//! Memory that lives as long as one call: the body's `:arena`, and the runtime's own conversions.
//! The JVM reads the list of chunks, to know which parts of a result it must not free.

const std = @import("std");
const heap = @import("heap.zig");
const Hold = @import("guard.zig").Hold;
const SpinLock = @import("lock.zig").SpinLock;
const Alignment = std.mem.Alignment;

pub const Arena = extern struct {
    chunks: ?*Chunk = null,
    cursor: usize = 0,
    limit: usize = 0,
    /// Doubles with each chunk, so that the list stays short.
    growth: usize = 16 * 1024,
    /// A body may share its allocator with threads that it starts and joins.
    lock: SpinLock = .{},

    const Chunk = extern struct { next: ?*Chunk, size: usize };

    pub fn over(buffer: []u8) Arena {
        return .{ .cursor = @intFromPtr(buffer.ptr), .limit = @intFromPtr(buffer.ptr) +% buffer.len };
    }

    pub fn deinit(arena: *Arena) void {
        while (arena.chunks) |chunk| {
            arena.chunks = chunk.next;
            std.c.free(chunk);
        }
    }

    /// For the runtime, which has no caller to return an error to.
    pub fn many(arena: *Arena, comptime T: type, count: usize) [*]T {
        @setRuntimeSafety(false);
        const bytes = arena.take(count *| @sizeOf(T), @alignOf(T)) orelse @panic("out of memory");
        return @ptrCast(@alignCast(bytes));
    }

    pub fn allocator(arena: *Arena) std.mem.Allocator {
        return .{ .ptr = arena, .vtable = &.{ .alloc = alloc, .resize = resize, .remap = remap, .free = free } };
    }

    noinline fn take(arena: *Arena, size: usize, alignment: usize) ?[*]u8 {
        @setRuntimeSafety(false);
        var hold: Hold = .{};
        arena.lock.acquire(&hold);
        defer arena.lock.release(&hold);
        if (arena.limit - arena.cursor < size +| alignment and !arena.grow(size +| alignment)) return null;
        const start = (arena.cursor + alignment - 1) & ~(alignment - 1);
        arena.cursor = start + size;
        return @ptrFromInt(start);
    }

    fn grow(arena: *Arena, needed: usize) bool {
        @setRuntimeSafety(false);
        const size = @max(needed +| @sizeOf(Chunk), arena.growth);
        const chunk: *Chunk = @ptrCast(@alignCast(heap.allocateScratch(size) orelse return false));
        chunk.* = .{ .next = arena.chunks, .size = size };
        arena.chunks = chunk;
        arena.cursor = @intFromPtr(chunk) + @sizeOf(Chunk);
        arena.limit = @intFromPtr(chunk) + size;
        arena.growth = @min(arena.growth * 2, 1 << 28);
        return true;
    }

    fn alloc(context: *anyopaque, len: usize, alignment: Alignment, _: usize) ?[*]u8 {
        @setRuntimeSafety(false);
        const arena: *Arena = @ptrCast(@alignCast(context));
        return arena.take(len, alignment.toByteUnits());
    }

    /// Only the newest allocation can grow, or give memory back.
    fn resize(context: *anyopaque, memory: []u8, _: Alignment, len: usize, _: usize) bool {
        @setRuntimeSafety(false);
        const arena: *Arena = @ptrCast(@alignCast(context));
        var hold: Hold = .{};
        arena.lock.acquire(&hold);
        defer arena.lock.release(&hold);
        const start = @intFromPtr(memory.ptr);
        if (start + memory.len != arena.cursor or len > arena.limit - start) return len <= memory.len;
        arena.cursor = start + len;
        return true;
    }

    fn remap(context: *anyopaque, memory: []u8, alignment: Alignment, len: usize, caller: usize) ?[*]u8 {
        return if (resize(context, memory, alignment, len, caller)) memory.ptr else null;
    }

    fn free(context: *anyopaque, memory: []u8, alignment: Alignment, caller: usize) void {
        _ = resize(context, memory, alignment, 0, caller);
    }
};

test "an arena passes the standard allocator checks" {
    var buffer: [100]u8 = undefined;
    var arena: Arena = .over(&buffer);
    defer arena.deinit();
    try std.heap.testAllocator(arena.allocator());
    try std.heap.testAllocatorAligned(arena.allocator());
    try std.heap.testAllocatorLargeAlignment(arena.allocator());
}

test "a million small allocations need few chunks" {
    var arena: Arena = .{};
    defer arena.deinit();
    for (0..1_000_000) |i| arena.many(usize, 1)[0] = i;
    var count: usize = 0;
    var chunk = arena.chunks;
    while (chunk) |c| : (chunk = c.next) count += 1;
    try std.testing.expect(count > 0 and count < 16);
}

test "a request that no heap can meet is an error" {
    var arena: Arena = .{};
    defer arena.deinit();
    try std.testing.expectError(error.OutOfMemory, arena.allocator().alloc(u8, std.math.maxInt(usize) - 8));
}
