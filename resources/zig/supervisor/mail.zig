//! What calls and their threads have to tell the JVM. Not each of them can call it, so all
//! goes through a queue. Mirrored by `cljzig.running.supervisor.MessageRouter`.

const std = @import("std");
const rt = @import("root");
const Thread = @import("Thread.zig");

pub const Kind = enum(u64) {
    text,
    thread_started,
    /// `word` is that of a fault which no call was left to throw, or zero.
    thread_ended,
};

/// Its text follows it, in one block from `malloc`.
pub const Letter = extern struct { next: ?*Letter = null, caller: *Thread.Shared, call: u64, kind: Kind, word: u64, len: usize };

/// Each class loader that has loaded clj-zig has its own.
pub const Box = struct {
    /// Has the JVM read the mail now, as the thread that rings.
    doorbell: *const fn () callconv(.c) void,
    stack_for_doorbell: usize,
    first: ?*Letter = null,
    last: ?*Letter = null,
    bytes: usize = 0,
};

/// Past this, text goes to the process's own standard error.
const most_bytes = 64 << 20;
const backlog = 1 << 20;

pub noinline fn post(call: Thread.Call, kind: Kind, word: u64, text: []const u8) bool {
    var hold: rt.guard.Hold = .{};
    Thread.lock.acquire(&hold);
    defer Thread.lock.release(&hold);
    const box = call.mailbox;
    const size = @sizeOf(Letter) + text.len;
    if (kind == .text and box.bytes + size > most_bytes) return false;
    const letters: [*]Letter = @ptrCast(@alignCast(std.c.malloc(size) orelse return false));
    letters[0] = .{ .caller = &call.thread.shared, .call = call.number, .kind = kind, .word = word, .len = text.len };
    @memcpy(@as([*]u8, @ptrCast(letters + 1)), text);
    if (box.last) |last| last.next = &letters[0] else box.first = &letters[0];
    box.last = &letters[0];
    box.bytes += size;
    return true;
}

/// Holds back a body's thread that prints faster than the JVM writes.
pub fn shouldWait(thread: *Thread) bool {
    const call = (thread.parent orelse return false).call;
    return @atomicLoad(usize, &call.mailbox.bytes, .monotonic) > backlog;
}

/// Follows a `post`. Rings if this is the caller's own thread, and it can. Else the JVM looks when the call ends.
pub noinline fn announce(thread: *Thread) void {
    if (thread.parent != null) return;
    @atomicStore(u64, &thread.shared.calls, thread.calls() | Thread.news, .monotonic);
    if (@frameAddress() -% thread.stack.low < thread.shared.mailbox.stack_for_doorbell) return;
    var barrier: rt.guard.Barrier = .{};
    barrier.raise();
    defer barrier.lower();
    thread.shared.mailbox.doorbell();
}

pub fn collect(box: *Box) ?*Letter {
    var hold: rt.guard.Hold = .{};
    Thread.lock.acquire(&hold);
    defer Thread.lock.release(&hold);
    const all = box.first;
    box.first = null;
    box.last = null;
    box.bytes = 0;
    return all;
}
