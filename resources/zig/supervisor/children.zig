//! The threads that a supervised call starts. Each runs under a guard's frame of its own, so a
//! panic or a fault ends it as it would end a call.

const rt = @import("root");
const Thread = @import("Thread.zig");
const mail = @import("mail.zig");
const system = @import("system.zig").this;

/// How many milliseconds a failed call waits for its threads to stop.
const patience = 3000;

pub fn adopt(start: *rt.threads.Start) callconv(.c) bool {
    const thread = Thread.inCall() orelse return false;
    const frame = if (thread.parent) |parent| parent.frame else rt.guard.nearest() orelse return false;
    const child = Thread.reserve(.{ .call = thread.owner(), .frame = frame, .start = start.* }) orelse return false;
    start.* = .{ .function = run, .argument = @intFromPtr(child) };
    _ = mail.post(thread.owner(), .thread_started, 0, "");
    mail.announce(thread);
    return true;
}

pub fn disown(start: *const rt.threads.Start) callconv(.c) void {
    const child: *Thread = @ptrFromInt(start.argument);
    _ = mail.post(child.owner(), .thread_ended, 0, "");
    child.become(.free);
}

fn run(argument: usize) callconv(.c) usize {
    const child: *Thread = @ptrFromInt(argument);
    var result: usize = 0;
    child.begin();
    const word = rt.guard.run(body, .{ child, &result }, null);
    _ = mail.post(child.owner(), .thread_ended, bequeath(child.owner(), word), "");
    child.end();
    return result;
}

fn body(child: *Thread, result: *usize) u64 {
    const start = child.parent.?.start;
    result.* = start.function(start.argument);
    return 0;
}

/// Leaves a thread's fault to its call, if that still runs. Returns what is left to report.
fn bequeath(call: Thread.Call, word: u64) u64 {
    if (word == 0) return 0;
    var hold: rt.guard.Hold = .{};
    Thread.lock.acquire(&hold);
    defer Thread.lock.release(&hold);
    if (call.thread.number() == call.number and call.thread.fault_of_child == 0) {
        call.thread.fault_of_child = word;
        @atomicStore(u64, &call.thread.shared.bereaved, call.number, .monotonic);
        return 0;
    }
    // Of several faults that one call would throw, the first is enough.
    if (call.thread.number() != call.number and kindOf(word) != .interrupted) return word;
    rt.fault.discard(word);
    return 0;
}

/// Sets `calls`, and returns the call's word or, in its place, the fault of one of its threads.
pub fn settle(thread: *Thread, calls: u64, word: u64) u64 {
    var hold: rt.guard.Hold = .{};
    Thread.lock.acquire(&hold);
    defer Thread.lock.release(&hold);
    const was_stopped = thread.mustStop();
    @atomicStore(u64, &thread.shared.calls, if (calls & Thread.depth == 0) calls & ~@as(u64, Thread.news) else calls, .monotonic);
    const of_child = thread.fault_of_child;
    if (of_child == 0) return word;
    thread.fault_of_child = 0;
    @atomicStore(u64, &thread.shared.bereaved, 0, .monotonic);
    const own = kindOf(word);
    // A thread that was only stopped says less than the failure that it was stopped for.
    if (kindOf(of_child) == .interrupted and own != .value and own != .zig_error and !was_stopped) {
        rt.fault.discard(of_child);
        return word;
    }
    if (word >> 48 == rt.fault.tag) rt.fault.discard(word);
    return of_child;
}

fn kindOf(word: u64) rt.fault.Kind {
    if (word >> 48 != rt.fault.tag) return .value;
    const fault: ?*const rt.fault.Fault = @ptrFromInt(word ^ rt.fault.tag << 48);
    return (fault orelse return .panic).kind;
}

pub fn stopBelow(frame: usize) callconv(.c) void {
    const thread = Thread.inCall() orelse return;
    if (thread.parent != null or thread.calls() & Thread.news == 0) return;
    for (0..patience) |_| {
        if (nudgeBelow(thread.owner(), frame) == 0) return;
        system.sleepMillisecond();
    }
}

pub fn nudgeFamily(thread: *Thread) void {
    const call: Thread.Call = .{ .thread = thread, .number = @atomicLoad(u64, &thread.shared.stop, .monotonic), .mailbox = thread.shared.mailbox };
    if (call.number != thread.number()) return;
    _ = nudgeBelow(call, ~@as(usize, 0));
    var hold: rt.guard.Hold = .{};
    Thread.lock.acquire(&hold);
    defer Thread.lock.release(&hold);
    if (thread.state == .running and thread.mustStop()) system.nudge(thread);
}

/// Tries once to stop the threads that were started under `frame`. Returns how many there were.
noinline fn nudgeBelow(call: Thread.Call, frame: usize) usize {
    var hold: rt.guard.Hold = .{};
    Thread.lock.acquire(&hold);
    defer Thread.lock.release(&hold);
    var count: usize = 0;
    var next = Thread.first;
    while (next) |thread| : (next = thread.next) {
        const parent = thread.parent orelse continue;
        if (thread.state == .free or parent.call.thread != call.thread or parent.call.number != call.number or parent.frame > frame) continue;
        count += 1;
        @atomicStore(u64, &thread.shared.stop, thread.number(), .monotonic);
        if (thread.state == .running) system.nudge(thread);
    }
    return count;
}
