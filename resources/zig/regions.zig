//! What the JVM asks of regions. A library that has handles has this too, and its own `free`.

const std = @import("std");
const blocks = @import("blocks.zig");
const heap = @import("heap.zig");
const library = @import("library.zig");
const readable = @import("readable.zig");
const Hold = @import("guard.zig").Hold;
const Region = @import("region.zig").Region;

pub const Loan = @import("loan.zig").Loan;
pub const Shape = @import("pointers.zig").Shape;
pub const disclaim = @import("pointers.zig").disclaim;

/// Mirrored by `cljzig.running.region.RegionService`.
const service = [_]*const anyopaque{ &join, &Region.create, &Region.destroy, &Region.absorb, &Region.sweep, &Region.shareCopies, &list, &stateOf, &watch, &isReadable };

export const clj_zig_regions: *const anyopaque = @ptrCast(&service);

comptime {
    // The tracker has its own.
    if (!library.tracking) {
        @export(&free, .{ .name = "free", .visibility = .hidden });
        @export(&realloc, .{ .name = "realloc", .visibility = .hidden });
    }
}

fn free(memory: ?*anyopaque) callconv(.c) void {
    if (!blocks.takeOver(memory)) heap.system.lookUp("free")(memory);
}

fn realloc(memory: ?*anyopaque, size: usize) callconv(.c) ?*anyopaque {
    return blocks.moveOut(memory, size) orelse heap.system.lookUp("realloc")(memory, size);
}

/// Takes the process's table, or makes it, and returns it.
fn join(table: ?*blocks.Table) callconv(.c) ?*blocks.Table {
    @setRuntimeSafety(false);
    blocks.table = table orelse @ptrCast(@alignCast(heap.system.original("calloc")(1, @sizeOf(blocks.Table))));
    return blocks.table;
}

const Listing = extern struct {
    rows: [*][3]usize,
    capacity: usize,
    /// The lowest serial that is wanted.
    since: usize,
};

/// Gives the address, size and state of the newest blocks, live or else freed, and returns how many.
fn list(region: *Region, listing: *const Listing, freed: bool) callconv(.c) usize {
    @setRuntimeSafety(false);
    var hold: Hold = .{};
    const owner = region.locked(&hold);
    defer owner.lock.release(&hold);
    // The JVM is going to read them.
    owner.floor = owner.serial;
    var count: usize = 0;
    var next = if (freed) owner.freed.newest else owner.live.newest;
    while (next) |block| : (next = block.older) {
        if (count == listing.capacity or block.serial < listing.since) break;
        listing.rows[count] = .{ block.address, block.size, @intFromEnum(block.state) };
        count += 1;
    }
    return count;
}

/// That of the block that starts there, or -1.
fn stateOf(address: usize) callconv(.c) isize {
    return @intFromEnum((blocks.find(address) orelse return -1).state);
}

fn watch(address: usize) callconv(.c) void {
    if (blocks.find(address) == null) _ = blocks.add(.{ .address = address, .size = 0, .state = .watched });
}

fn isReadable(address: usize, size: usize) callconv(.c) usize {
    return @intFromBool(readable.range(address, size));
}
