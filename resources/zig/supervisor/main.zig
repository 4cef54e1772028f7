//! The supervisor: the library that makes exceptions of faults, stops calls, and carries what they
//! print. It is built on the same runtime as any other. Mirrored by `cljzig.running.supervisor.Supervisor`.

const std = @import("std");
const rt = @import("root");
const Thread = @import("Thread.zig");
const children = @import("children.zig");
const code = @import("code.zig");
const halt = @import("halt.zig");
const mail = @import("mail.zig");
const system = @import("system.zig").this;

const hooks: rt.supervision.Supervisor = .{
    .print = print,
    .checkpoint = checkpoint,
    .abandon = children.stopBelow,
    .adopt = children.adopt,
    .disown = children.disown,
    .beforeUpcall = beforeUpcall,
};

/// Returns a mailbox for the calling class loader, or null if the system refuses. All that load this
/// file share one instance of it, and its handlers.
export fn clj_zig_install(doorbell: *const fn () callconv(.c) void, stack_for_doorbell: usize) ?*mail.Box {
    if (!installOnce(@intFromPtr(doorbell))) return null;
    const box = std.heap.c_allocator.create(mail.Box) catch return null;
    box.* = .{ .doorbell = doorbell, .stack_for_doorbell = stack_for_doorbell };
    return box;
}

/// Takes the address of a library's variable in `supervision.zig`.
export fn clj_zig_supervise(variable: *?*const rt.supervision.Supervisor) void {
    code.addUserImage(@intFromPtr(variable));
    variable.* = &hooks;
}

export fn clj_zig_enlist() ?*Thread.Shared {
    return &(Thread.enlist() orelse return null).shared;
}

/// Ends a call that has news, in place of the JVM. Returns the word that stands for its outcome.
export fn clj_zig_leave(shared: *Thread.Shared, calls: u64, word: u64) u64 {
    return children.settle(@fieldParentPtr("shared", shared), calls, word);
}

/// Tries once to stop the call that `shared.stop` names, and the threads that it started.
export fn clj_zig_nudge(shared: *Thread.Shared) void {
    children.nudgeFamily(@fieldParentPtr("shared", shared));
}

export fn clj_zig_collect(box: *mail.Box) ?*mail.Letter {
    return mail.collect(box);
}

var installed: ?bool = null;

fn installOnce(jvm_stub: usize) bool {
    var hold: rt.guard.Hold = .{};
    Thread.lock.acquire(&hold);
    defer Thread.lock.release(&hold);
    if (installed == null) {
        code.learn(jvm_stub);
        rt.supervision.supervisor = &hooks;
        installed = system.install();
    }
    return installed.?;
}

fn print(text: [*]const u8, len: usize) callconv(.c) bool {
    const thread = Thread.inCall() orelse return false;
    while (mail.shouldWait(thread) and !thread.mustStop()) system.sleepMillisecond();
    const taken = mail.post(thread.owner(), .text, 0, text[0..len]);
    mail.announce(thread);
    checkpoint();
    return taken;
}

fn beforeUpcall() callconv(.c) void {
    const thread = Thread.inCall() orelse return;
    if (thread.calls() & Thread.critical != 0) rt.fault.raise(.callback_misused, 0, "A critical function cannot call back into the JVM.");
    checkpoint();
}

fn checkpoint() callconv(.c) void {
    const thread = Thread.inCall() orelse return;
    if (thread.mustStop()) halt.endHereIf(thread, halt.interrupt);
}
