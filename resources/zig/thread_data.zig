//! Where this library's `threadlocal` variables are. They are static data, but lie on the heap, so
//! the loader does not know them by address. Only ELF says where.

const std = @import("std");
const builtin = @import("builtin");
const Bounds = @import("stack.zig").Bounds;

threadlocal var known: Bounds = .{};

pub inline fn bounds() Bounds {
    if (builtin.object_format != .elf) return .{};
    if (known.high == 0) _ = dl_iterate_phdr(measure, &known);
    return known;
}

const Image = extern struct {
    base: usize,
    name: [*:0]const u8,
    headers: [*]const std.elf.ElfN.Phdr,
    header_count: u16,
    loads: u64,
    unloads: u64,
    module: usize,
    thread_block: usize,
};

extern "c" fn dl_iterate_phdr(*const fn (*const Image, usize, *anyopaque) callconv(.c) c_int, *anyopaque) c_int;

/// This library's block is the one that holds `known` itself.
fn measure(image: *const Image, _: usize, own: *anyopaque) callconv(.c) c_int {
    @setRuntimeSafety(false);
    for (image.headers[0..image.header_count]) |header| {
        const block: Bounds = .{ .low = image.thread_block, .high = image.thread_block + header.memsz };
        if (header.type != .TLS or !block.contains(@intFromPtr(own))) continue;
        known = block;
        return 1;
    }
    return 0;
}
