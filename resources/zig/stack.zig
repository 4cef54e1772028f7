//! Where this thread's stack is.

const std = @import("std");
const builtin = @import("builtin");

threadlocal var cached_floor: usize = 0;

/// Whether `address` lies in the part of the stack below `mark`, which a call there has used.
pub fn isBelow(address: usize, mark: usize) bool {
    return address < mark and address >= floor(mark);
}

/// The bytes of stack that are left below `address`.
pub fn roomBelow(address: usize) usize {
    return address -| floor(address);
}

/// Where the system will not say, the stack is taken to end a little below `known`.
fn floor(known: usize) usize {
    if (cached_floor == 0) cached_floor = askSystem() orelse return known -| 256 * 1024;
    return cached_floor;
}

noinline fn askSystem() ?usize {
    var low: usize = 0;
    var other: usize = 0;
    switch (builtin.os.tag) {
        .windows => GetCurrentThreadStackLimits(&low, &other),
        .macos => low = pthread_get_stackaddr_np(pthread_self()) -% pthread_get_stacksize_np(pthread_self()),
        else => {
            var attributes: std.c.pthread_attr_t = undefined;
            if (pthread_getattr_np(pthread_self(), &attributes) != 0) return null;
            defer _ = std.c.pthread_attr_destroy(&attributes);
            if (pthread_attr_getstack(&attributes, &low, &other) != 0) return null;
        },
    }
    return low;
}

const pthread_self = std.c.pthread_self;
extern "c" fn pthread_getattr_np(std.c.pthread_t, *std.c.pthread_attr_t) c_int;
extern "c" fn pthread_attr_getstack(*const std.c.pthread_attr_t, low: *usize, size: *usize) c_int;
extern "c" fn pthread_get_stackaddr_np(std.c.pthread_t) usize;
extern "c" fn pthread_get_stacksize_np(std.c.pthread_t) usize;
extern "kernel32" fn GetCurrentThreadStackLimits(low: *usize, high: *usize) callconv(.winapi) void;

test "a local is on the stack, and heap and static memory are not" {
    var local: u8 = 0;
    const mark = @intFromPtr(&local) + 1;
    const allocated = try std.heap.c_allocator.create(u8);
    defer std.heap.c_allocator.destroy(allocated);
    try std.testing.expect(isBelow(@intFromPtr(&local), mark));
    try std.testing.expect(!isBelow(@intFromPtr(allocated), mark));
    try std.testing.expect(!isBelow(@intFromPtr("static"), mark));
}
