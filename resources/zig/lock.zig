const std = @import("std");

/// For the few instructions that the arena and the tracker spend in their state. Nothing that can
/// panic runs under it.
pub const SpinLock = extern struct {
    held: usize = 0,

    pub fn acquire(lock: *SpinLock) void {
        while (@atomicRmw(usize, &lock.held, .Xchg, 1, .acquire) != 0) std.Thread.yield() catch {};
    }

    pub fn release(lock: *SpinLock) void {
        @atomicStore(usize, &lock.held, 0, .release);
    }
};
