//! The allocation tracker. A tracked library defines its own hidden `malloc` and its kin, and so
//! sees all that `c_allocator` does there, in bodies, files and modules alike.

const std = @import("std");
const builtin = @import("builtin");
const aligned = @import("aligned.zig");
const regions = @import("blocks.zig");
const heap = @import("heap.zig");
const library = @import("library.zig");
const per_thread = @import("per_thread.zig");
const Hold = @import("guard.zig").Hold;
const SpinLock = @import("lock.zig").SpinLock;
const original = heap.system.original;

/// One table serves all libraries, since one function may free what another allocated. Mirrored by
/// `cljzig.running.memory.Abi`.
pub const Service = extern struct {
    remember: *const fn (*const Block) callconv(.c) void,
    /// Returns whether the block was known, and fills in the rest of it.
    forget: *const fn (*Block) callconv(.c) bool,
    knows: *const fn (address: usize) callconv(.c) usize,
    /// Copies as many live blocks as fit, and returns how many there are.
    list: *const fn ([*]Block, capacity: usize) callconv(.c) usize,
};

pub const Block = extern struct {
    address: usize,
    size: usize = 0,
    /// The address of the allocating function's `Account`, or else of its `library.this`.
    owner: usize = 0,
    /// Tells a block from an earlier one at the same address.
    serial: usize = 0,
};

pub const service: Service = .{ .remember = table.remember, .forget = table.forget, .knows = table.knows, .list = table.list };

/// Counts the allocations and growths of one function, with those that are made outside any call.
pub const Account = extern struct {
    own: std.atomic.Value(usize) = .init(0),

    var outside: std.atomic.Value(usize) = .init(0);

    const Current = struct { account: ?*Account = null };

    /// Charges this thread's allocations to `account`, and returns the one that had them.
    pub fn charge(account: ?*Account) ?*Account {
        const slot = &per_thread.get(Current).account;
        defer slot.* = account;
        return slot.*;
    }

    pub fn count(account: *const Account) usize {
        return account.own.load(.monotonic) + outside.load(.monotonic);
    }

    pub fn reset(account: *Account) void {
        account.own.store(0, .monotonic);
        outside.store(0, .monotonic);
    }

    fn current() ?*Account {
        return (per_thread.peek(Current) orelse return null).account;
    }
};

pub fn captureMalloc() void {
    @export(&malloc, .{ .name = "malloc", .visibility = .hidden });
    @export(&calloc, .{ .name = "calloc", .visibility = .hidden });
    @export(&realloc, .{ .name = "realloc", .visibility = .hidden });
    @export(&free, .{ .name = "free", .visibility = .hidden });
    if (builtin.os.tag != .windows) @export(&posixMemalign, .{ .name = "posix_memalign", .visibility = .hidden });
}

pub fn remember(memory: *anyopaque, size: usize) void {
    const owner = if (Account.current()) |account| @intFromPtr(account) else @intFromPtr(&library.this);
    shared().remember(&.{ .address = @intFromPtr(memory), .size = size, .owner = owner });
}

fn shared() *const Service {
    return library.this.tracker orelse &service;
}

fn counted(memory: ?*anyopaque, size: usize) ?*anyopaque {
    remember(memory orelse return null, size);
    const counter = if (Account.current()) |account| &account.own else &Account.outside;
    _ = counter.fetchAdd(1, .monotonic);
    return memory;
}

fn malloc(size: usize) callconv(.c) ?*anyopaque {
    return counted(original("malloc")(size), size);
}

fn calloc(items: usize, size: usize) callconv(.c) ?*anyopaque {
    return counted(original("calloc")(items, size), items *% size);
}

fn posixMemalign(memory: *?*anyopaque, alignment: usize, size: usize) callconv(.c) c_int {
    const status = original("posix_memalign")(memory, alignment, size);
    if (status == 0) _ = counted(memory.*, size);
    return status;
}

/// Forgets first: once the old block is released, another thread can be given its address.
fn realloc(memory: ?*anyopaque, size: usize) callconv(.c) ?*anyopaque {
    if (regions.moveOut(memory, size)) |moved| return moved;
    var old: Block = .{ .address = @intFromPtr(memory) };
    const known = shared().forget(&old);
    const moved = original("realloc")(memory, size);
    if (moved == null and size > 0 and known) shared().remember(&old);
    return counted(moved, size);
}

fn free(memory: ?*anyopaque) callconv(.c) void {
    if (regions.takeOver(memory)) return;
    var old: Block = .{ .address = @intFromPtr(memory) };
    _ = shared().forget(&old);
    original("free")(memory);
}

/// A chained hash table in memory that is not tracked.
const table = struct {
    const Node = struct { next: ?*Node, block: Block };

    var lock: SpinLock = .{};
    var buckets: [1 << 18]?*Node = @splat(null);
    var live: usize = 0;
    var serial: usize = 0;

    fn slotOf(address: usize) *?*Node {
        var slot = &buckets[(address >> 4 ^ address >> 22) % buckets.len];
        while (slot.*) |node| : (slot = &node.next) if (node.block.address == address) break;
        return slot;
    }

    fn remember(block: *const Block) callconv(.c) void {
        var hold: Hold = .{};
        lock.acquire(&hold);
        defer lock.release(&hold);
        // The address is still known if a library that is not tracked freed it.
        const slot = slotOf(block.address);
        if (slot.* == null) {
            slot.* = @ptrCast(@alignCast(heap.system.malloc(@sizeOf(Node)) orelse return));
            slot.*.?.next = null;
            live += 1;
        }
        serial += 1;
        slot.*.?.block = block.*;
        slot.*.?.block.serial = serial;
    }

    fn forget(block: *Block) callconv(.c) bool {
        var hold: Hold = .{};
        lock.acquire(&hold);
        defer lock.release(&hold);
        const slot = slotOf(block.address);
        const node = slot.* orelse return false;
        block.* = node.block;
        slot.* = node.next;
        heap.system.free(node);
        live -= 1;
        return true;
    }

    fn knows(address: usize) callconv(.c) usize {
        const block = aligned.blockOfAny(address);
        var hold: Hold = .{};
        lock.acquire(&hold);
        defer lock.release(&hold);
        return @intFromBool(slotOf(block).* != null);
    }

    fn list(blocks: [*]Block, capacity: usize) callconv(.c) usize {
        var hold: Hold = .{};
        lock.acquire(&hold);
        defer lock.release(&hold);
        var copied: usize = 0;
        for (&buckets) |first| {
            if (copied == @min(live, capacity)) break;
            var node = first;
            while (node) |n| : (node = n.next) if (copied < capacity) {
                blocks[copied] = n.block;
                copied += 1;
            };
        }
        return live;
    }
};

test "the table lists a block from its allocation to its release" {
    var blocks: [2]Block = undefined;
    const first = malloc(10).?;
    const grown = realloc(first, 100_000).?;
    try std.testing.expectEqual(1, service.list(&blocks, blocks.len));
    try std.testing.expectEqual(100_000, blocks[0].size);
    try std.testing.expectEqual(1, service.knows(@intFromPtr(grown)));
    free(grown);
    try std.testing.expectEqual(0, service.list(&blocks, blocks.len));
}
