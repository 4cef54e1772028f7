//! A thread that has made a supervised call, or that such a call has started. Records are reused
//! and never freed, so the JVM and other threads may keep their addresses.

const Thread = @This();

const std = @import("std");
const rt = @import("root");
const halt = @import("halt.zig");
const mail = @import("mail.zig");
const system = @import("system.zig").this;

shared: Shared = .{},
next: ?*Thread,
state: enum { free, reserved, running } = .free,
stack: rt.stack.Bounds = .{},
native: system.Thread = .{},
ending: halt.Ending = .{},
/// Set if a call started this thread.
parent: ?Parent = null,
/// The word of the first fault on a thread that the running call started, or zero.
fault_of_child: u64 = 0,

/// Mirrored by `cljzig.running.supervisor.Caller`.
pub const Shared = extern struct {
    /// Written by the thread itself: how deeply its calls nest, in the bits of `depth`; then
    /// `critical` and `news`; and above those the number of the present outermost call.
    calls: u64 = first_call,
    /// The number of a call that is to stop.
    stop: u64 = 0,
    /// The number of a call that has lost a thread to a fault.
    bereaved: u64 = 0,
    /// That of the class loader which made the outermost call.
    mailbox: *mail.Box = undefined,
};

pub const depth = critical - 1;
/// Set during a call that outside the interactive mode is critical, and so must not call back.
pub const critical = 1 << 19;
/// Set once a call has printed or started a thread, and so has something for the JVM to see.
pub const news = critical << 1;
const first_call = news << 1;

/// An outermost call.
pub const Call = extern struct { thread: *Thread, number: u64, mailbox: *mail.Box };

pub const Parent = struct { call: Call, frame: usize, start: rt.threads.Start };

/// Guards the list, each record's state, and the mail.
pub var lock: rt.SpinLock = .{};
pub var first: ?*Thread = null;

/// This thread's record, if it is in a supervised call. Safe in a signal handler.
pub fn inCall() ?*Thread {
    const thread = system.current() orelse return null;
    return if (thread.isInCall()) thread else null;
}

pub fn enlist() ?*Thread {
    if (system.current()) |known| return known;
    const thread = reserve(null) orelse return null;
    thread.begin();
    return thread;
}

pub noinline fn reserve(parent: ?Parent) ?*Thread {
    var hold: rt.guard.Hold = .{};
    lock.acquire(&hold);
    defer lock.release(&hold);
    var candidate = first;
    const thread = while (candidate) |t| : (candidate = t.next) {
        // The JVM may still be looking at a caller's record, and must find no other kind in it.
        if (t.state == .free and (t.parent == null) == (parent == null)) break t;
    } else add() orelse return null;
    thread.state = .reserved;
    thread.parent = parent;
    if (parent) |known| thread.shared.mailbox = known.call.mailbox;
    // A started thread is in one call for all its life.
    thread.shared.calls = (thread.number() + 1) * first_call + @intFromBool(parent != null);
    return thread;
}

fn add() ?*Thread {
    const thread = std.heap.c_allocator.create(Thread) catch return null;
    thread.* = .{ .next = first };
    first = thread;
    return thread;
}

/// Runs on the thread.
pub fn begin(thread: *Thread) void {
    thread.stack = rt.stack.bounds();
    thread.ending = .{};
    system.attach(thread);
    thread.become(.running);
}

/// Runs on the thread, as the last thing.
pub fn end(thread: *Thread) void {
    thread.become(.reserved);
    system.detach(thread);
    thread.become(.free);
}

pub noinline fn become(thread: *Thread, state: @FieldType(Thread, "state")) void {
    var hold: rt.guard.Hold = .{};
    lock.acquire(&hold);
    defer lock.release(&hold);
    thread.state = state;
}

pub fn calls(thread: *const Thread) u64 {
    return @atomicLoad(u64, &thread.shared.calls, .monotonic);
}

pub fn isInCall(thread: *const Thread) bool {
    return thread.calls() & depth != 0;
}

pub fn number(thread: *const Thread) u64 {
    return thread.calls() / first_call;
}

pub fn mustStop(thread: *const Thread) bool {
    return @atomicLoad(u64, &thread.shared.stop, .monotonic) == thread.number() and thread.isInCall();
}

/// The call from Clojure that this thread works for.
pub fn owner(thread: *Thread) Call {
    return if (thread.parent) |parent| parent.call else .{ .thread = thread, .number = thread.number(), .mailbox = thread.shared.mailbox };
}
