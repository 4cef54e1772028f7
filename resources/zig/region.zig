//! A region holds what imported functions allocate for some handles, and the copies of their
//! arguments. The JVM finds what those handles no longer reach, and has it released.

const std = @import("std");
const blocks = @import("blocks.zig");
const Block = blocks.Block;
const Hold = @import("guard.zig").Hold;
const SpinLock = @import("lock.zig").SpinLock;
const system = @import("heap.zig").system;

const Alignment = std.mem.Alignment;
const heap = std.heap.c_allocator;

/// The fields before the lock are mirrored by `cljzig.running.region.NativeRegion`.
pub const Region = extern struct {
    /// About how many bytes a collection might win.
    debt: isize = 0,
    serial: usize = 0,
    /// How many blocks have been freed and held back.
    retired: usize = 0,
    /// A block from here on is of the present call, so no other handle knows it. The JVM raises it.
    floor: usize = 0,
    lock: SpinLock = .{},
    merged_into: ?*Region = null,
    /// Each starts with its newest.
    live: List = .{},
    freed: List = .{},
    /// Whether any code has an allocator that could free a copy.
    allocates: bool = false,
    /// Constant bytes that equal arguments may share, by their hash.
    shared: ?*[4096]?*Block = null,

    const List = extern struct {
        newest: ?*Block = null,
        oldest: ?*Block = null,

        fn push(list: *List, block: *Block) void {
            block.newer = null;
            block.older = list.newest;
            (if (list.newest) |newest| newest.newer else list.oldest) = block;
            list.newest = block;
        }

        fn remove(list: *List, block: *Block) void {
            (if (block.newer) |newer| newer.older else list.newest) = block.older;
            (if (block.older) |older| older.newer else list.oldest) = block.newer;
        }

        fn append(list: *List, other: List) void {
            const first = other.newest orelse return;
            first.newer = list.oldest;
            (if (list.oldest) |oldest| oldest.older else list.newest) = first;
            list.oldest = other.oldest;
        }
    };

    pub fn create() callconv(.c) ?*Region {
        @setRuntimeSafety(false);
        const region: *Region = @ptrCast(@alignCast(system.malloc(@sizeOf(Region)) orelse return null));
        region.* = .{};
        return region;
    }

    /// Nothing else may be using it.
    pub fn destroy(region: *Region) callconv(.c) void {
        for ([_]List{ region.live, region.freed }) |list| {
            var next = list.newest;
            while (next) |block| {
                next = block.older;
                release(block);
            }
        }
        system.free(@ptrCast(region.shared));
        system.free(region);
    }

    /// Takes all that `other` has, which from then on leads here.
    pub fn absorb(region: *Region, other: *Region) callconv(.c) void {
        const forwarder = blocks.add(.{ .address = @intFromPtr(other), .size = @sizeOf(Region), .state = .forwarder, .region = region });
        var hold: Hold = .{};
        region.lock.acquire(&hold);
        defer region.lock.release(&hold);
        other.lock.acquire(&hold);
        defer other.lock.release(&hold);
        region.live.append(other.live);
        region.freed.append(other.freed);
        if (forwarder) |block| region.live.push(block);
        region.debt +%= other.debt +% @sizeOf(Region);
        region.serial = @max(region.serial, other.serial);
        region.floor = region.serial;
        region.allocates = region.allocates or other.allocates;
        other.* = .{ .lock = other.lock, .merged_into = region, .shared = other.shared };
    }

    /// Releases the blocks at some addresses, while no call is running.
    pub fn sweep(region: *Region, addresses: [*]const usize, count: usize) callconv(.c) void {
        @setRuntimeSafety(false);
        var hold: Hold = .{};
        region.lock.acquire(&hold);
        // So that no forwarder is needed but for the allocators that name it.
        for ([_]List{ region.live, region.freed }) |list| {
            var next = list.newest;
            while (next) |block| : (next = block.older) {
                block.region = region;
                if (block.state == .forwarder) @as(*Region, @ptrFromInt(block.address)).merged_into = region;
            }
        }
        if (region.shared) |shared| for (shared) |*slot| if (slot.*) |block| if (block.state == .freed) {
            slot.* = null;
        };
        region.debt = 0;
        region.lock.release(&hold);
        for (addresses[0..count]) |address| {
            const block = blocks.find(address) orelse continue;
            region.lock.acquire(&hold);
            (if (block.state == .freed) &region.freed else &region.live).remove(block);
            if (block.state == .copy) if (region.shared) |shared| {
                shared[slotOf(block.bytes())] = null;
            };
            region.lock.release(&hold);
            release(block);
        }
    }

    /// Has equal arguments share a copy from now on, where no allocator could free it.
    pub fn shareCopies(region: *Region) callconv(.c) void {
        @setRuntimeSafety(false);
        if (region.shared != null) return;
        const slots: *[4096]?*Block = @ptrCast(@alignCast(system.malloc(4096 * @sizeOf(usize)) orelse return));
        @memset(slots, null);
        region.shared = slots;
    }

    pub fn allocator(region: *Region) std.mem.Allocator {
        region.allocates = true;
        return .{ .ptr = region, .vtable = &.{ .alloc = alloc, .resize = resize, .remap = remap, .free = free } };
    }

    /// A copy of an argument, which a NUL follows. It outlasts its call even if that frees it.
    pub noinline fn copy(region: *Region, bytes: []const u8, alignment: Alignment, may_share: bool) *Block {
        @setRuntimeSafety(false);
        const slot = if (may_share and !region.allocates and region.shared != null) &region.shared.?[slotOf(bytes)] else null;
        if (slot) |known| if (known.*) |block| if (block.state == .copy and std.mem.eql(u8, block.bytes(), bytes)) return block;
        const block = region.allocate(bytes.len + 1, alignment, .copy) orelse @panic("out of memory");
        @memcpy(block.bytes().ptr, bytes);
        block.bytes()[bytes.len] = 0;
        block.size = bytes.len;
        if (slot) |known| known.* = block;
        return block;
    }

    fn slotOf(bytes: []const u8) usize {
        var hash: usize = bytes.len;
        for (bytes[0..@min(bytes.len, 1024)]) |byte| hash = hash *% 31 +% byte;
        return hash % 4096;
    }

    /// Frees a block. One that another handle may know is held back, so a second free is harmless.
    pub fn retire(region: *Region, block: *Block) void {
        @setRuntimeSafety(false);
        var hold: Hold = .{};
        const owner = region.locked(&hold);
        const temporary = block.state == .allocated and block.serial >= owner.floor;
        if (block.state != .freed) {
            owner.live.remove(block);
            owner.debt += if (temporary) -costOf(block) else 2 * costOf(block);
            if (!temporary) owner.freed.push(block);
            if (!temporary) owner.retired += 1;
            block.state = .freed;
        }
        owner.lock.release(&hold);
        if (temporary) release(block);
    }

    /// The region that has taken its place, or itself.
    pub inline fn locked(region: *Region, hold: *Hold) *Region {
        var owner = region;
        while (true) {
            owner.lock.acquire(hold);
            const next = owner.merged_into orelse return owner;
            owner.lock.release(hold);
            owner = next;
        }
    }

    fn allocate(region: *Region, size: usize, alignment: Alignment, state: Block.State) ?*Block {
        @setRuntimeSafety(false);
        const memory = heap.rawAlloc(size, alignment, 0) orelse return null;
        const block = blocks.add(.{ .address = @intFromPtr(memory), .size = size, .state = state, .alignment = @intFromEnum(alignment), .region = region }) orelse {
            heap.rawFree(memory[0..size], alignment, 0);
            return null;
        };
        var hold: Hold = .{};
        const owner = region.locked(&hold);
        defer owner.lock.release(&hold);
        block.serial = owner.serial;
        owner.serial += 1;
        owner.debt += costOf(block);
        owner.live.push(block);
        return block;
    }

    fn costOf(block: *const Block) isize {
        return @bitCast(block.size +% @sizeOf(Block));
    }

    fn release(block: *Block) void {
        @setRuntimeSafety(false);
        const record = block.*;
        blocks.remove(block);
        if (record.state != .forwarder) return heap.rawFree(record.bytes(), @enumFromInt(record.alignment), 0);
        destroy(@ptrFromInt(record.address));
    }

    fn alloc(context: *anyopaque, len: usize, alignment: Alignment, _: usize) ?[*]u8 {
        @setRuntimeSafety(false);
        const region: *Region = @ptrCast(@alignCast(context));
        return (region.allocate(len, alignment, .allocated) orelse return null).bytes().ptr;
    }

    /// A block keeps its size when it shrinks, and moves when it grows.
    fn resize(_: *anyopaque, memory: []u8, _: Alignment, len: usize, _: usize) bool {
        return len <= memory.len;
    }

    fn remap(_: *anyopaque, memory: []u8, _: Alignment, len: usize, _: usize) ?[*]u8 {
        return if (len <= memory.len and len >= memory.len / 2) memory.ptr else null;
    }

    /// A `defnz` may have given the handle memory of `c_allocator`.
    fn free(_: *anyopaque, memory: []u8, alignment: Alignment, caller: usize) void {
        if (!blocks.takeOver(memory.ptr)) heap.rawFree(memory, alignment, caller);
    }
};

fn testRegion() *Region {
    if (blocks.table == null) blocks.table = @ptrCast(@alignCast(std.c.calloc(1, @sizeOf(blocks.Table))));
    return Region.create().?;
}

test "a region passes the standard allocator checks, and holds back no temporary" {
    const region = testRegion();
    defer region.destroy();
    try std.heap.testAllocator(region.allocator());
    try std.heap.testAllocatorAligned(region.allocator());
    try std.heap.testAllocatorLargeAlignment(region.allocator());
    try std.testing.expect(region.live.newest == null and region.freed.newest == null and region.debt == 0);
}

test "what an earlier call allocated can be freed twice, also after a merge" {
    const first = testRegion();
    const second = testRegion();
    defer second.destroy();
    const gpa = first.allocator();
    const bytes = try gpa.alloc(u8, 10);
    second.absorb(first);
    second.allocator().free(bytes);
    gpa.free(bytes);
    try std.testing.expectEqual(1, second.retired);
    second.sweep(&.{@intFromPtr(bytes.ptr)}, 1);
    try std.testing.expectEqual(null, blocks.find(@intFromPtr(bytes.ptr)));
}
