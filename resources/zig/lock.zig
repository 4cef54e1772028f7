const std = @import("std");
const Hold = @import("guard.zig").Hold;

/// For the few instructions that the arena and the tracker spend in their state. Nothing that can
/// panic runs under it.
pub const SpinLock = extern struct {
    held: usize = 0,

    /// `hold` is a local of the caller.
    pub inline fn acquire(lock: *SpinLock, hold: *Hold) void {
        hold.raise();
        while (@atomicRmw(usize, &lock.held, .Xchg, 1, .acquire) != 0) std.Thread.yield() catch {};
    }

    pub inline fn release(lock: *SpinLock, hold: *Hold) void {
        // Volatile, like the seal, so that the compiler keeps their order.
        @atomicStore(usize, @as(*volatile usize, &lock.held), 0, .release);
        hold.lower();
    }
};
