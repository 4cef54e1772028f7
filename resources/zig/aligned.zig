//! Finds the `malloc` block behind an address that `c_allocator` returned.
//!
//! Windows has no `posix_memalign`. For more alignment than `malloc` gives, `c_allocator` there
//! returns an address inside a larger block, and keeps the block's own in the word before it. A
//! result's type no longer says which alignment was asked for, so that word has to tell.

const std = @import("std");
const builtin = @import("builtin");

/// What to give to `free` for `address`, which must be readable or zero.
pub inline fn blockOf(address: usize) usize {
    if (builtin.os.tag != .windows or address % (2 * @alignOf(std.c.max_align_t)) != 0) return address;
    return enclosing(address) orelse address;
}

/// Like `blockOf`, for an address that may be anything.
pub fn blockOfAny(address: usize) usize {
    return if (builtin.os.tag == .windows and isReadable(address)) blockOf(address) else address;
}

/// Before a block of its own lies the heap's header, a neighbour's data or nothing, so the heap has
/// the last word on what looks like a block's address.
noinline fn enclosing(address: usize) ?usize {
    @setRuntimeSafety(false);
    const header = address -% @sizeOf(usize);
    if (address % std.heap.page_size_min == 0 and !isReadable(header)) return null;
    const block = @as(*const usize, @ptrFromInt(header)).*;
    const greatest_alignment = address & -%address;
    if (block > header or header - block >= greatest_alignment or block % @alignOf(usize) != 0) return null;
    if (!isReadable(block -% @sizeOf(usize)) or HeapValidate(_get_heap_handle(), 0, block) == 0) return null;
    const size = HeapSize(_get_heap_handle(), 0, block);
    return if (size != std.math.maxInt(usize) and size > address - block) block else null;
}

pub fn isReadable(address: usize) bool {
    const committed = 0x1000;
    const no_access_or_guard = 0x101;
    var region: Region = undefined;
    if (VirtualQuery(address, &region, @sizeOf(Region)) == 0) return false;
    return region.state == committed and region.protection & no_access_or_guard == 0;
}

/// `MEMORY_BASIC_INFORMATION`.
const Region = extern struct { place: [4]usize, state: u32, protection: u32, kind: u32 };

extern "c" fn _get_heap_handle() usize;
extern "kernel32" fn HeapSize(heap: usize, flags: u32, block: usize) callconv(.winapi) usize;
extern "kernel32" fn HeapValidate(heap: usize, flags: u32, block: usize) callconv(.winapi) c_int;
extern "kernel32" fn VirtualQuery(address: usize, region: *Region, size: usize) callconv(.winapi) usize;
