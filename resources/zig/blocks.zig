//! The record of each allocation that a region has made, by address. An allocation is an ordinary
//! one of `c_allocator`, so code that frees it with that is noticed, and is not wrong.

const std = @import("std");
const Hold = @import("guard.zig").Hold;
const Region = @import("region.zig").Region;
const SpinLock = @import("lock.zig").SpinLock;
const readable = @import("readable.zig");
const system = @import("heap.zig").system;

pub const Block = extern struct {
    address: usize,
    size: usize,
    /// Counts up in its region.
    serial: usize = 0,
    state: State,
    alignment: u8 = 0,
    /// Null for a block that is only watched.
    region: ?*Region = null,
    newer: ?*Block = null,
    older: ?*Block = null,
    next_in_bucket: ?*Block = null,
    /// For the copy of a mutable argument, during its call: the original, and the next such copy.
    original: usize = 0,
    next_written: ?*Block = null,

    /// Mirrored by `cljzig.running.region.Block`.
    pub const State = enum(u8) {
        allocated,
        /// Of an argument.
        copy,
        /// Its memory stays until nothing points to it.
        freed,
        /// A region that was merged, which allocators still name.
        forwarder,
        /// Someone else's memory, whose end we want to know of.
        watched,
    };

    pub fn bytes(block: *const Block) []u8 {
        return @as([*]u8, @ptrFromInt(block.address))[0..block.size];
    }
};

/// All libraries share one, so this and `Block` are part of the baked format. It starts as zeros.
pub const Table = extern struct {
    locks: [256]SpinLock,
    buckets: [1 << 20]?*Block,
};

pub var table: ?*Table = null;

fn indexOf(address: usize) usize {
    return (address >> 6 ^ address >> 26) % (1 << 20);
}

pub fn find(address: usize) ?*Block {
    @setRuntimeSafety(false);
    const shared = table orelse return null;
    const index = indexOf(address);
    // Most of what a library frees is not here.
    if (@atomicLoad(?*Block, &shared.buckets[index], .monotonic) == null) return null;
    var hold: Hold = .{};
    const lock = &shared.locks[index % shared.locks.len];
    lock.acquire(&hold);
    defer lock.release(&hold);
    var next = shared.buckets[index];
    while (next) |block| : (next = block.next_in_bucket) if (block.address == address) return block;
    return null;
}

/// Returns the record, unless there is no memory for it.
pub fn add(record: Block) ?*Block {
    @setRuntimeSafety(false);
    const block: *Block = @ptrCast(@alignCast(system.malloc(@sizeOf(Block)) orelse return null));
    block.* = record;
    const index = indexOf(block.address);
    var hold: Hold = .{};
    const lock = &table.?.locks[index % table.?.locks.len];
    lock.acquire(&hold);
    defer lock.release(&hold);
    block.next_in_bucket = table.?.buckets[index];
    @atomicStore(?*Block, &table.?.buckets[index], block, .monotonic);
    return block;
}

/// Ends the record, and leaves the memory.
pub fn remove(block: *Block) void {
    @setRuntimeSafety(false);
    const index = indexOf(block.address);
    var hold: Hold = .{};
    const lock = &table.?.locks[index % table.?.locks.len];
    lock.acquire(&hold);
    var slot = &table.?.buckets[index];
    while (slot.* != block) slot = &slot.*.?.next_in_bucket;
    @atomicStore(?*Block, slot, block.next_in_bucket, .monotonic);
    lock.release(&hold);
    system.free(block);
}

/// For a library's own `free`. Returns whether the memory was a region's, and so is dealt with.
pub fn takeOver(memory: ?*anyopaque) bool {
    @setRuntimeSafety(false);
    const block = find(@intFromPtr(memory)) orelse return sizeIfClojures(memory) != null;
    const region = block.region orelse {
        remove(block);
        return false;
    };
    region.retire(block);
    return true;
}

/// For a library's own `realloc`, if the memory is a region's. The result is not.
pub fn moveOut(memory: ?*anyopaque, size: usize) ??*anyopaque {
    @setRuntimeSafety(false);
    const held = sizeIfClojures(memory) orelse if ((find(@intFromPtr(memory)) orelse return null).region != null) usableSize(memory) else return null;
    const moved: [*]u8 = @ptrCast(std.c.malloc(size) orelse return @as(?*anyopaque, null));
    @memcpy(moved, @as([*]const u8, @ptrCast(memory))[0..@min(size, held)]);
    _ = takeOver(memory);
    return moved;
}

/// `c_allocator` may have grown a block in place, unseen.
fn usableSize(memory: ?*anyopaque) usize {
    return if (@TypeOf(std.c.malloc_size) != void) std.c.malloc_size(memory) else if (@TypeOf(std.c._msize) != void) std.c._msize(memory) else std.c.malloc_usable_size(memory);
}

/// Reads the header of `cljzig.running.handle.Block`, for what `newz`, `keep` and `put!` allocate.
fn sizeIfClojures(memory: ?*anyopaque) ?usize {
    @setRuntimeSafety(false);
    const address = @intFromPtr(memory);
    if (address == 0 or address % 16 != 0 or (address % std.heap.page_size_min == 0 and !readable.range(address - 16, 16))) return null;
    const header: *const volatile [2]u64 = @ptrFromInt(address - 16);
    return if (header[1] == address ^ 0x636c6a2d7a696721) header[0] else null;
}
