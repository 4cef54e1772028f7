//! Asks the system whether memory can be read. A field may be undefined or dangling, and following
//! it must not end the process.

const std = @import("std");
const builtin = @import("builtin");
const aligned = @import("aligned.zig");

const page = std.heap.page_size_min;

pub fn range(address: usize, size: usize) bool {
    @setRuntimeSafety(false);
    if (address < page or address +| size > 1 << 56) return false;
    var at = address & ~@as(usize, page - 1);
    while (at < address + size) : (at += page) if (!pageAt(at)) return false;
    return true;
}

fn pageAt(address: usize) bool {
    switch (builtin.os.tag) {
        .windows => return aligned.isReadable(address),
        .macos => {
            var byte: u8 = undefined;
            var count: u64 = undefined;
            return mach_vm_read_overwrite(mach_task_self_, address, 1, @intFromPtr(&byte), &count) == 0;
        },
        // The kernel reads the set before it refuses the request.
        else => return std.os.linux.errno(std.os.linux.syscall4(.rt_sigprocmask, std.math.maxInt(u32), address, 0, 8)) != .FAULT,
    }
}

extern "c" const mach_task_self_: c_uint;
extern "c" fn mach_vm_read_overwrite(task: c_uint, address: u64, size: u64, to: u64, count: *u64) c_int;

test "memory is readable until it is unmapped" {
    const pages = try std.heap.page_allocator.alloc(u8, 2 * page);
    try std.testing.expect(range(@intFromPtr(pages.ptr) + 1, pages.len - 1));
    std.heap.page_allocator.free(pages);
    try std.testing.expect(!range(@intFromPtr(pages.ptr), 1));
    try std.testing.expect(!range(0xaaaaaaaaaaaaaaaa, 8) and !range(0, 8));
}
