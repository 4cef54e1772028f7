//! The supervisor: the library that makes exceptions of faults, stops calls, and carries what they
//! print. It is built on the same runtime as any other. Mirrored by `cljzig.running.supervisor.Supervisor`.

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
};

/// Returns what each library is to be given, or null if the system refuses.
export fn clj_zig_install(upcall: *const fn () callconv(.c) void, stack_for_upcall: usize) ?*const rt.supervision.Supervisor {
    mail.doorbell = .{ .upcall = upcall, .stack_needed = stack_for_upcall };
    code.learn(@intFromPtr(upcall));
    if (!system.install()) return null;
    rt.supervision.supervisor = &hooks;
    return &hooks;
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

export fn clj_zig_collect() ?*mail.Letter {
    return mail.collect();
}

fn print(text: [*]const u8, len: usize) callconv(.c) bool {
    const thread = Thread.inCall() orelse return false;
    while (mail.shouldWait(thread) and !thread.mustStop()) system.sleepMillisecond();
    const taken = mail.post(thread.owner(), .text, 0, text[0..len]);
    mail.announce(thread);
    checkpoint();
    return taken;
}

fn checkpoint() callconv(.c) void {
    const thread = Thread.inCall() orelse return;
    if (thread.mustStop() and halt.isGuarded(thread)) rt.fault.raise(.interrupted, 0, "");
}
