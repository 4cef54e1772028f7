//! Where this library's `threadlocal` variables are. They are static data, but lie on the heap, so
//! the loader does not know them by address. Only ELF says where.

const std = @import("std");
const builtin = @import("builtin");

threadlocal var anchor: u8 = 0;

/// The anchor's offset within a thread's block, and the block's size: the same on every thread.
var offset: usize = 0;
var size: usize = 0;

pub fn contains(address: usize) bool {
    if (builtin.object_format != .elf) return false;
    if (@atomicLoad(usize, &size, .acquire) == 0) _ = dl_iterate_phdr(measure, &anchor);
    return address -% (@intFromPtr(&anchor) -% offset) < size;
}

const Image = extern struct {
    base: usize,
    name: [*:0]const u8,
    headers: [*]const std.elf.Phdr,
    header_count: u16,
    loads: u64,
    unloads: u64,
    module: usize,
    thread_block: usize,
};

extern "c" fn dl_iterate_phdr(*const fn (*const Image, usize, *u8) callconv(.c) c_int, *u8) c_int;

fn measure(image: *const Image, _: usize, own: *u8) callconv(.c) c_int {
    @setRuntimeSafety(false);
    const distance = @intFromPtr(own) -% image.thread_block;
    for (image.headers[0..image.header_count]) |header| {
        if (header.p_type != std.elf.PT_TLS or distance >= header.p_memsz) continue;
        offset = distance;
        @atomicStore(usize, &size, header.p_memsz, .release);
        return 1;
    }
    return 0;
}
