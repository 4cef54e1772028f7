//! The panic guard: every call from the JVM runs under a frame that a fault can return to.
//!
//! A frame is found by searching the stack for its seal. That spares each call a thread-local
//! lookup, and finds the frame of any library: a handle can carry a function pointer into another
//! library's call, so the code that fails is not always the code that was called.

const std = @import("std");
const Call = @import("call.zig").Call;
const error_trace = @import("error_trace.zig");
const stack = @import("stack.zig");
const trampoline = @import("trampoline.zig");
const word = @import("word.zig");

/// Returns the word that `body(arguments...)` returns, or the one given to `unwind`.
pub inline fn run(comptime body: anytype, arguments: anytype, call: ?*Call) u64 {
    const Arguments = @TypeOf(arguments);
    const in_registers = arguments.len <= 4;
    const closure = struct {
        fn enter(a: u64, b: u64, c: u64, d: u64) callconv(.c) u64 {
            @setRuntimeSafety(false);
            error_trace.clear();
            if (!in_registers) return @call(.auto, body, word.from(*const Arguments, a).*);
            var unpacked: std.meta.ArgsTuple(@TypeOf(body)) = undefined;
            const given = [_]u64{ a, b, c, d };
            inline for (&unpacked, 0..) |*argument, i| argument.* = word.from(@TypeOf(argument.*), given[i]);
            return @call(.auto, body, unpacked);
        }
    };
    var words: [4]u64 = @splat(0);
    if (in_registers) {
        const typed: std.meta.ArgsTuple(@TypeOf(body)) = arguments;
        inline for (typed, 0..) |argument, i| words[i] = word.of(argument);
    } else words[0] = word.of(&arguments);

    if (call) |c| c.begin();
    const guarded = comptime trampoline.enter(closure.enter);
    return guarded(words[0], words[1], words[2], words[3]);
}

/// Stands on the stack while the JVM is called back, since nothing may unwind past the JVM's frames.
pub const Barrier = Sealed(.barrier);

/// Stands on the stack while a lock is held, so that an interrupt waits until its function returns.
pub const Hold = Sealed(.hold);

/// What a word of the stack can be, by the key of its seal.
pub const Mark = enum(usize) { frame = trampoline.key, barrier = ~@as(usize, trampoline.key), hold = trampoline.key >> 1, _ };

pub inline fn markAt(address: usize) Mark {
    @setRuntimeSafety(false);
    return @enumFromInt(@as(*const volatile usize, @ptrFromInt(address)).* ^ address);
}

fn Sealed(comptime mark: Mark) type {
    return extern struct {
        seal: usize = 0,

        pub inline fn raise(this: *volatile @This()) void {
            this.seal = @intFromPtr(this) ^ @intFromEnum(mark);
        }

        pub inline fn lower(this: *volatile @This()) void {
            this.seal = 0;
        }
    };
}

/// The address of the frame of the call that this thread is in. All of the call lies below it.
pub noinline fn nearest() ?usize {
    return above(@frameAddress());
}

/// The same for the code whose locals are at `start`.
pub inline fn above(start: usize) ?usize {
    @setRuntimeSafety(false);
    const end = stack.bounds().high;
    var address = start;
    while (address < end) : (address += @sizeOf(usize)) switch (markAt(address)) {
        .frame => return address,
        .barrier => return null,
        else => {},
    };
    return null;
}

/// Whether `address`, which is in this thread's stack, is in the part that the present call has used.
pub fn isInCall(address: usize) bool {
    return address < (nearest() orelse return false);
}

/// Ends the call that made `frame`, with `result` as its word. No `defer` in between runs.
pub inline fn unwind(frame: usize, result: u64) noreturn {
    trampoline.leave(frame, result);
}

test "an unwind ends only the nearest call, and leaves no frame behind" {
    const calls = struct {
        fn inner(result: u64) u64 {
            unwind(nearest().?, result);
        }
        fn outer(result: u64) u64 {
            const own = nearest();
            const given = run(inner, .{result}, null);
            return if (nearest() == own) given + 1 else 0;
        }
    };
    try std.testing.expectEqual(42, run(calls.outer, .{@as(u64, 41)}, null));
    try std.testing.expectEqual(null, nearest());
}

test "a copy of a seal is no frame, and a barrier hides the frames above it" {
    const calls = struct {
        fn inspect() u64 {
            const own = nearest().?;
            var copy = @as(*const usize, @ptrFromInt(own)).*;
            std.mem.doNotOptimizeAway(&copy);
            if (nearest() != own) return 1;
            var barrier: Barrier = .{};
            barrier.raise();
            defer barrier.lower();
            return if (nearest() == null) 0 else 2;
        }
    };
    try std.testing.expectEqual(0, run(calls.inspect, .{}, null));
}
