//! The panic guard: every call from the JVM runs under a frame that a fault can return to.

const std = @import("std");
const Call = @import("call.zig").Call;
const library = @import("library.zig");
const trampoline = @import("trampoline.zig");

pub const Frame = extern struct {
    /// The stack pointer to return to. All that the call puts on the stack lies below it.
    mark: usize = 0,
    previous: ?*Frame,
    call: ?*Call,
};

/// This library's newest frame on this thread. A callback can start another call, hence the chain.
pub threadlocal var innermost: ?*Frame = null;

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
    var frame: Frame = .{ .previous = innermost, .call = call };
    innermost = &frame;
    const word = trampoline.enter(@ptrCast(&arguments), closure.enter, &frame.mark);
    innermost = frame.previous;
    if (call) |c| c.end();
    return word;
}

/// The newest frame of any library on this thread. A handle can carry a function pointer from one
/// library into another's call, so the code that fails is not always the code that was called.
pub fn nearest() ?*Frame {
    var found = innermost;
    const process = library.this.process orelse return found;
    var member = @atomicLoad(?*const library.Member, &process.members, .acquire);
    while (member) |m| : (member = m.next) {
        const frame = m.innermostFrame() orelse continue;
        if (found == null or frame.mark < found.?.mark) found = frame;
    }
    return found;
}

/// Ends the call that made `frame`, with `word` as its result. No `defer` in between runs.
pub fn unwind(frame: *const Frame, word: u64) noreturn {
    trampoline.leave(frame.mark, word);
}

pub fn innermostFrame() callconv(.c) ?*Frame {
    return innermost;
}

test "an unwind ends only the nearest call, and leaves no frame behind" {
    const calls = struct {
        fn inner(word: u64) u64 {
            unwind(nearest().?, word);
        }
        fn outer(word: u64) u64 {
            const own = innermost;
            const result = run(inner, .{word}, null);
            return if (innermost == own) result + 1 else 0;
        }
    };
    try std.testing.expectEqual(42, run(calls.outer, .{@as(u64, 41)}, null));
    try std.testing.expectEqual(null, nearest());
}

test "the nearest frame is the deepest one of any library" {
    const other = struct {
        var frame: Frame = .{ .mark = 2000, .previous = null, .call = null };
        fn newest() callconv(.c) ?*Frame {
            return &frame;
        }
    };
    var own: Frame = .{ .mark = 1000, .previous = null, .call = null };
    innermost = &own;
    defer innermost = null;
    library.this.process = &.{ .members = &.{ .next = null, .innermostFrame = other.newest }, .tracker = null };
    defer library.this.process = null;

    try std.testing.expectEqual(&own, nearest());
    own.mark = 3000;
    try std.testing.expectEqual(&other.frame, nearest());
}
