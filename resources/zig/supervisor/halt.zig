//! Ends a call at whatever instruction it is. The system's handler asks here, and then lets the
//! thread go on from the registers as they have been changed.
//!
//! Code that may hold a lock is not abandoned. Its return address is replaced by that of a trap, so
//! that it finishes, and the call ends as it returns.

const builtin = @import("builtin");
const rt = @import("root");
const Frames = @import("Frames.zig");
const Thread = @import("Thread.zig");
const children = @import("children.zig");
const code = @import("code.zig");
const system = @import("system.zig").this;
const Registers = @import("system.zig").Registers;

/// The names are the keywords that Clojure sees.
pub const Cause = enum { @"stack-overflow", @"bad-pointer", @"constant-write", @"illegal-instruction", arithmetic, interrupt };

/// For a fault whose address the processor does not tell.
pub const no_address = ~@as(usize, 0);

/// Why a thread's call ends, from the handler to `finish`.
pub const Ending = struct {
    cause: Cause = .interrupt,
    fault: rt.fault.Fault = undefined,
    frame: usize = 0,
    finishing: bool = false,
    /// The system call that the thread was last seen in, and how often running.
    wait: struct { sp: usize = 0, pc: usize = 0, count: usize = 0 } = .{},
};

/// No wait inside `malloc` lasts through this many nudges, which are a millisecond apart.
const long_wait = 200;

/// Nothing below the stack pointer is in use beyond this.
const red_zone = 256;

/// Whether a fault at `address` means that the stack has run out.
pub fn isOverflow(thread: *const Thread, registers: Registers, address: usize) bool {
    return address < thread.stack.high and address +| 64 * 1024 >= registers.sp.*;
}

/// Returns false if the fault is not of a call of ours.
pub fn onFault(thread: *Thread, registers: Registers, cause: Cause, address: usize) bool {
    const marks = Marks.above(thread, registers.sp.*, cause) orelse return false;
    if (registers.pc.* == trapAddress()) {
        divert(thread, registers, marks);
        return true;
    }
    const owner = code.ownerOf(registers.pc.*);
    const jumped_wild = cause == .@"bad-pointer" and address == registers.pc.*;
    if ((owner == .jvm or owner == .nobody) and !jumped_wild) return false;
    var frames: Frames = .{ .stack = marks.stack };
    frames.walk(registers);
    if (frames.end == .jvm) return false;

    if (frames.end != .postponed or cause != .@"stack-overflow") note(thread, registers, &frames, cause, address);
    const busy = owner == .system or marks.hold != null;
    if (cause == .@"stack-overflow" and busy and postpone(registers, &frames, marks) and system.lendStack(thread, address)) return true;
    divert(thread, registers, marks);
    return true;
}

/// Does nothing if this is a bad moment. Another nudge will follow.
pub fn onNudge(thread: *Thread, registers: Registers) void {
    if (!thread.mustStop() or thread.ending.finishing or !thread.stack.contains(registers.sp.*)) return;
    const marks = Marks.above(thread, registers.sp.*, .interrupt) orelse return;
    const owner = code.ownerOf(registers.pc.*);
    if (owner == .jvm or owner == .nobody or registers.pc.* == trapAddress()) return;
    var frames: Frames = .{ .stack = marks.stack };
    frames.walk(registers);
    if (frames.end == .jvm) return;

    if (frames.end != .postponed) note(thread, registers, &frames, .interrupt, 0);
    if (marks.hold == null and (owner == .user or hasWaitedLong(thread, registers))) return divert(thread, registers, marks);
    _ = postpone(registers, &frames, marks);
}

/// Whether this thread, which is running, may leave its call from where it is.
pub noinline fn isGuarded(thread: *Thread) bool {
    return (Marks.above(thread, @frameAddress(), .interrupt) orelse return false).hold == null;
}

/// What the runtime has put on the stack.
const Marks = struct {
    /// From the lowest word that can be read to the guard's frame.
    stack: rt.stack.Bounds,
    /// The outermost.
    hold: ?usize,

    /// Null if the nearest frames are not those of a call.
    fn above(thread: *Thread, sp: usize, cause: Cause) ?Marks {
        var low = @max(sp, thread.stack.low) & ~@as(usize, @sizeOf(usize) - 1);
        if (cause == .@"stack-overflow") low = system.firstReadable(thread, low);
        var hold: ?usize = null;
        var address = low;
        while (address < thread.stack.high) : (address += @sizeOf(usize)) switch (rt.guard.markAt(address)) {
            .hold => hold = address,
            .barrier => return null,
            .frame => return .{ .stack = .{ .low = low, .high = address }, .hold = hold },
            _ => {},
        };
        return null;
    }
};

fn note(thread: *Thread, registers: Registers, frames: *const Frames, cause: Cause, address: usize) void {
    thread.ending.cause = cause;
    thread.ending.fault.value = address;
    frames.trace(registers, &thread.ending.fault);
}

/// Has the first return to the user's own code go to the trap. Returns whether it will.
fn postpone(registers: Registers, frames: *const Frames, marks: Marks) bool {
    var callee = marks.stack.low;
    for (frames.items[0..frames.len], 0..) |frame, i| {
        defer callee = @max(callee, frame.sp);
        if (frame.pc == trapAddress()) return true;
        if (frame.owner != .user or frame.sp <= (marks.hold orelse 0)) continue;
        // A link register is saved anywhere in its function's frame, or not yet.
        var found = i == 0 and registers.lr != null and replace(registers.lr.?, frame.pc);
        var slot = if (registers.lr == null) frame.sp - @sizeOf(usize) else callee;
        while (slot < @min(frame.sp, marks.stack.high)) : (slot += @sizeOf(usize)) {
            if (slot >= marks.stack.low and replace(@ptrFromInt(slot), frame.pc)) found = true;
        }
        return found;
    }
    return false;
}

fn replace(slot: *usize, return_address: usize) bool {
    if (slot.* != return_address) return false;
    slot.* = trapAddress();
    return true;
}

/// A system call that the system restarts, such as a read or a join, would never return.
fn hasWaitedLong(thread: *Thread, registers: Registers) bool {
    const wait = &thread.ending.wait;
    if (wait.pc != registers.pc.* or wait.sp != registers.sp.*) wait.* = .{ .pc = registers.pc.*, .sp = registers.sp.* };
    wait.count += 1;
    return wait.count >= long_wait and system.isWaitingAt(registers.pc.*);
}

/// Has the thread go on in `finish`, if possible below all that its children may be using.
fn divert(thread: *Thread, registers: Registers, marks: Marks) void {
    if (marks.hold) |hold| @as(*usize, @ptrFromInt(hold)).* = 0;
    thread.ending.frame = marks.stack.high;
    thread.ending.finishing = true;
    const has_room = thread.ending.cause != .@"stack-overflow" and thread.stack.contains(registers.sp.*);
    const sp = if (has_room) registers.sp.* else thread.stack.low + (marks.stack.high - thread.stack.low) / 4 * 3;
    // As after a call, which on x86-64 pushes a word.
    registers.sp.* = ((sp - red_zone) & ~@as(usize, 15)) - @as(usize, if (registers.lr == null) @sizeOf(usize) else 0);
    registers.pc.* = @intFromPtr(&finish);
}

/// Outside the handler, and so free to allocate and to wait.
fn finish() callconv(.c) noreturn {
    const thread = system.current().?;
    const ending = &thread.ending;
    if (ending.cause == .@"stack-overflow") system.reclaimStack(thread);
    children.stopBelow(ending.frame);
    const kind: rt.fault.Kind = if (ending.cause == .interrupt) .interrupted else .machine;
    const word = rt.fault.traced(kind, ending.fault.value, @tagName(ending.cause), ending.fault.trace[0..ending.fault.trace_len]);
    const frame = ending.frame;
    ending.wait = .{};
    @atomicStore(bool, &ending.finishing, false, .release);
    rt.guard.unwind(frame, word);
}

pub fn trapAddress() usize {
    return @intFromPtr(&trap);
}

fn trap() callconv(.naked) noreturn {
    asm volatile (if (builtin.cpu.arch == .x86_64) "ud2" else "udf #0");
}
