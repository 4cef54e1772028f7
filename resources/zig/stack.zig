//! Where this thread's stack is.

const std = @import("std");
const builtin = @import("builtin");
const per_thread = @import("per_thread.zig");

pub const Bounds = struct {
    low: usize = 0,
    high: usize = 0,

    pub fn contains(stack: Bounds, address: usize) bool {
        return address >= stack.low and address < stack.high;
    }
};

const Known = struct { bounds: Bounds = .{} };

/// Empty if the system will not say.
pub inline fn bounds() Bounds {
    const known = per_thread.get(Known);
    if (known.bounds.high == 0) known.bounds = askSystem();
    return known.bounds;
}

/// A saved return address, without the signature that pointer authentication may have put in it.
pub inline fn returnAddress(saved: usize) usize {
    if (builtin.cpu.arch != .aarch64) return saved;
    // The hint is `xpaclri`, which a processor without the feature ignores.
    return asm (
        \\mov x30, %[saved]
        \\hint #7
        \\mov %[plain], x30
        : [plain] "=r" (-> usize),
        : [saved] "r" (saved),
        : .{ .x30 = true });
}

noinline fn askSystem() Bounds {
    @setRuntimeSafety(false);
    var stack: Bounds = .{};
    switch (builtin.os.tag) {
        .windows => GetCurrentThreadStackLimits(&stack.low, &stack.high),
        .macos => {
            stack.high = pthread_get_stackaddr_np(pthread_self());
            stack.low = stack.high -% pthread_get_stacksize_np(pthread_self());
        },
        else => {
            var attributes: std.c.pthread_attr_t = undefined;
            if (pthread_getattr_np(pthread_self(), &attributes) != 0) return stack;
            _ = pthread_attr_getstack(&attributes, &stack.low, &stack.high);
            _ = std.c.pthread_attr_destroy(&attributes);
            stack.high +%= stack.low;
        },
    }
    return stack;
}

const pthread_self = std.c.pthread_self;
extern "c" fn pthread_getattr_np(std.c.pthread_t, *std.c.pthread_attr_t) c_int;
extern "c" fn pthread_attr_getstack(*const std.c.pthread_attr_t, low: *usize, size: *usize) c_int;
extern "c" fn pthread_get_stackaddr_np(std.c.pthread_t) usize;
extern "c" fn pthread_get_stacksize_np(std.c.pthread_t) usize;
extern "kernel32" fn GetCurrentThreadStackLimits(low: *usize, high: *usize) callconv(.winapi) void;

test "a local is on the stack, and heap and static memory are not" {
    var local: u8 = 0;
    const allocated = try std.heap.c_allocator.create(u8);
    defer std.heap.c_allocator.destroy(allocated);
    try std.testing.expect(bounds().contains(@intFromPtr(&local)));
    try std.testing.expect(!bounds().contains(@intFromPtr(allocated)));
    try std.testing.expect(!bounds().contains(@intFromPtr("static")));
}
