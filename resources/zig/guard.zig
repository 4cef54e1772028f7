//! The panic guard: every call from the JVM runs under a frame that a fault can return to.
//!
//! A frame is found by searching the stack for its seal. That spares each call the thread-local
//! lookup, and finds the frame of any library: a handle can carry a function pointer into another
//! library's call, so the code that fails is not always the code that was called.

const std = @import("std");
const Call = @import("call.zig").Call;
const stack = @import("stack.zig");
const trampoline = @import("trampoline.zig");

/// Part of the baked format, since libraries find each other's.
pub const Frame = extern struct {
    /// While the frame is open, its own address under `key`. No copy of it elsewhere is valid.
    seal: usize,
    /// The stack pointer to return to, below which all of the call lies. Zero marks where the JVM
    /// was called back, and nothing may unwind past that.
    mark: usize,

    const key = 0x9e6c_63d0_676a_9a99;

    pub inline fn open(frame: *volatile Frame) void {
        frame.seal = @intFromPtr(frame) ^ key;
    }

    pub inline fn close(frame: *volatile Frame) void {
        frame.seal = 0;
    }
};

/// Returns the word that `body(arguments...)` returns, or the one given to `unwind`.
pub inline fn run(comptime body: anytype, arguments: anytype, call: ?*Call) u64 {
    const Arguments = @TypeOf(arguments);
    const closure = struct {
        fn enter(context: *const anyopaque) callconv(.c) u64 {
            @setRuntimeSafety(false);
            const unpacked: *const Arguments = @ptrCast(@alignCast(context));
            return @call(.auto, body, unpacked.*);
        }
    };
    if (call) |c| c.begin();
    var frame: Frame = .{ .seal = 0, .mark = 0 };
    frame.open();
    const word = trampoline.enter(closure.enter, @ptrCast(&arguments), &frame.mark);
    frame.close();
    if (call) |c| c.end();
    return word;
}

/// The frame of the call that this thread is in, if it is in one.
pub noinline fn nearest() ?*const Frame {
    @setRuntimeSafety(false);
    const end = stack.bounds().high -| @sizeOf(Frame);
    var address = @frameAddress();
    while (address <= end) : (address += @alignOf(Frame)) {
        const frame: *const volatile Frame = @ptrFromInt(address);
        if (frame.seal == address ^ Frame.key) return if (frame.mark == 0) null else @volatileCast(frame);
    }
    return null;
}

/// Whether `address` lies in the part of the stack that the present call has used.
pub inline fn isInCall(address: usize) bool {
    return stack.bounds().contains(address) and address < (nearest() orelse return false).mark;
}

/// Ends the call that made `frame`, with `word` as its result. No `defer` in between runs.
pub fn unwind(frame: *const Frame, word: u64) noreturn {
    trampoline.leave(frame.mark, word);
}

test "an unwind ends only the nearest call, and leaves no frame behind" {
    const calls = struct {
        fn inner(word: u64) u64 {
            unwind(nearest().?, word);
        }
        fn outer(word: u64) u64 {
            const own = nearest();
            const result = run(inner, .{word}, null);
            return if (nearest() == own) result + 1 else 0;
        }
    };
    try std.testing.expectEqual(42, run(calls.outer, .{@as(u64, 41)}, null));
    try std.testing.expectEqual(null, nearest());
}

test "a copy of a frame is not one, and a frame without a mark hides those above it" {
    const calls = struct {
        fn inspect() u64 {
            const own = nearest().?;
            var copy = own.*;
            std.mem.doNotOptimizeAway(&copy);
            if (nearest() != own) return 1;
            var barrier: Frame = .{ .seal = 0, .mark = 0 };
            barrier.open();
            defer barrier.close();
            return if (nearest() == null) 0 else 2;
        }
    };
    try std.testing.expectEqual(0, run(calls.inspect, .{}, null));
}
