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
const signing = @import("signing.zig");
const system = @import("system.zig").this;
const Registers = @import("system.zig").Registers;

/// The names are the keywords that Clojure sees.
pub const Cause = enum { @"stack-overflow", @"bad-pointer", @"constant-write", @"illegal-instruction", arithmetic, abort, interrupt };

/// For a fault whose address the processor does not tell.
pub const no_address = ~@as(usize, 0);

/// Why a thread's call ends, from the handler to `finish`.
pub const Ending = struct {
    cause: Cause = .interrupt,
    fault: rt.fault.Fault = undefined,
    /// What the C library said as it aborted.
    explanation: struct { bytes: [400]u8 = undefined, len: usize = 0 } = .{},
    frame: usize = 0,
    /// Set while the thread runs this file's code outside the handler, when nudges must leave it be.
    busy: bool = false,
    /// The call that was last asked to stop, and when it first was, in milliseconds.
    asked: struct { call: u64 = 0, at: u64 = 0 } = .{},
    /// The system call that the thread was last seen in, and how often running.
    wait: struct { sp: usize = 0, pc: usize = 0, count: usize = 0 } = .{},
    room: Frames.Room = undefined,
};

/// No wait inside `malloc` lasts through this many nudges, which are a millisecond apart.
const long_wait = 200;

/// How many milliseconds a library has to return to the user's code. The watchdog has waited 100.
const patience = 900;

/// Nothing below the stack pointer is in use beyond this.
const red_zone = 256;

/// Whether a fault at `address` means that the stack has run out.
pub fn isOverflow(thread: *const Thread, registers: Registers, address: usize) bool {
    return address < thread.stack.high and address +| 64 * 1024 >= registers.sp.*;
}

/// Returns false if the fault is not of a call of ours.
pub fn onFault(thread: *Thread, registers: Registers, cause: Cause, address: usize) bool {
    const marks = Marks.above(thread, registers.sp.*, cause) orelse return false;
    if (isAtTrap(registers, cause)) {
        divert(thread, registers, marks);
        return true;
    }
    const owner = code.ownerOf(registers.pc.*);
    const jumped_wild = cause == .@"bad-pointer" and address == registers.pc.*;
    if ((owner == .jvm or owner == .nobody) and !jumped_wild) return false;
    const frames = walk(thread, registers, marks) orelse return false;

    if (frames.end != .postponed or cause != .@"stack-overflow") note(thread, registers, &frames, cause, address);
    const locking = owner == .system or marks.hold != null;
    if (cause == .@"stack-overflow" and locking and postpone(registers, &frames, marks, 0) and system.lendStack(thread, address)) return true;
    divert(thread, registers, marks);
    return true;
}

/// Returns false if the `abort` is not of a call of ours, or if the process cannot go on.
pub fn onAbort(thread: *Thread, registers: Registers) bool {
    // The JVM aborts from its own handler, which runs on another stack.
    if (!thread.stack.contains(registers.sp.*)) return false;
    const marks = Marks.above(thread, registers.sp.*, .abort) orelse return false;
    const frames = walk(thread, registers, marks) orelse return false;
    const said = system.explainAbort(registers.pc.*, &frames) orelse return false;
    note(thread, registers, &frames, .abort, no_address);
    const explanation = &thread.ending.explanation;
    explanation.len = @min(said.len, explanation.bytes.len);
    @memcpy(explanation.bytes[0..explanation.len], said.ptr);
    divert(thread, registers, marks);
    return true;
}

/// Returns whether the call ends now. If this is a bad moment, another nudge will follow.
pub fn onNudge(thread: *Thread, registers: Registers) bool {
    return !@atomicLoad(bool, &thread.ending.busy, .acquire) and interrupt(thread, registers);
}

pub fn interrupt(thread: *Thread, registers: Registers) bool {
    if (!thread.mustStop() or !thread.stack.contains(registers.sp.*)) return false;
    const patient = isPatient(thread);
    const marks = Marks.above(thread, registers.sp.*, .interrupt) orelse return false;
    const owner = code.ownerOf(registers.pc.*);
    if (owner == .jvm or owner == .nobody or registers.pc.* == trapAddress()) return false;
    const frames = walk(thread, registers, marks) orelse return false;
    if (frames.end != .postponed) note(thread, registers, &frames, .interrupt, 0);

    const in_library = owner == .library or frames.has(.library);
    // The user's code may be running for a library, or for `qsort`, that is further out.
    if (patient and (in_library or frames.hasCallback(owner))) {
        _ = postpone(registers, &frames, marks, frames.foreignDepth());
        return false;
    }
    if (thread.ending.cause == .interrupt) thread.ending.fault.value = @intFromBool(in_library);
    if (marks.hold == null and (owner != .system or hasWaitedLong(thread, registers))) {
        divert(thread, registers, marks);
        return true;
    }
    _ = postpone(registers, &frames, marks, 0);
    return false;
}

/// Asks `decide` about this thread, from outside the handler. Returns only if the call goes on.
pub fn endHereIf(thread: *Thread, comptime decide: fn (*Thread, Registers) bool) void {
    @atomicStore(bool, &thread.ending.busy, true, .seq_cst);
    if (system.withOwnRegisters(thread, decide)) finish();
    @atomicStore(bool, &thread.ending.busy, false, .release);
}

/// Null if the JVM has frames in between.
fn walk(thread: *Thread, registers: Registers, marks: Marks) ?Frames {
    var frames: Frames = .{ .stack = marks.stack, .items = &thread.ending.room };
    frames.walk(registers);
    return if (frames.end == .jvm) null else frames;
}

fn isPatient(thread: *Thread) bool {
    const asked = &thread.ending.asked;
    const now = system.milliseconds();
    if (asked.call != thread.number()) asked.* = .{ .call = thread.number(), .at = now };
    return now - asked.at < patience;
}

/// A return address that fails its authentication faults either at that check or at the return.
fn isAtTrap(registers: Registers, cause: Cause) bool {
    if (rt.stack.returnAddress(registers.pc.*) == trapAddress()) return true;
    return cause == .@"illegal-instruction" and (registers.lr orelse return false).* == trapAddress();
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
    thread.ending.explanation.len = 0;
    frames.trace(registers, &thread.ending.fault);
}

/// Has the first return that leaves no lock of the system's or ours held go to the trap, after
/// `skipped` others. Returns whether it will.
fn postpone(registers: Registers, frames: *const Frames, marks: Marks, skipped: usize) bool {
    var callee = marks.stack.low;
    for (frames.items[0..frames.len], 0..) |frame, i| {
        defer callee = @max(callee, frame.sp);
        if (frame.pc == trapAddress()) return true;
        if (i < skipped or frame.owner == .system or frame.sp <= (marks.hold orelse 0)) continue;
        // A link register is saved anywhere in its function's frame, or not yet.
        var found = i == 0 and registers.lr != null and replace(registers.lr.?, frame);
        var slot = if (registers.lr == null) frame.sp - @sizeOf(usize) else callee;
        while (slot < @min(frame.sp, marks.stack.high)) : (slot += @sizeOf(usize)) {
            if (slot >= marks.stack.low and replace(@ptrFromInt(slot), frame)) found = true;
        }
        return found;
    }
    return false;
}

fn replace(slot: *usize, frame: Frames.Frame) bool {
    if (rt.stack.returnAddress(slot.*) != frame.pc) return false;
    slot.* = signing.like(slot.*, trapAddress(), frame.sp);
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
    thread.ending.busy = true;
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
    if (ending.cause == .abort) system.recoverFromAbort(thread);
    children.stopBelow(ending.frame);
    const kind: rt.fault.Kind = if (ending.cause == .interrupt) .interrupted else .machine;
    var buffer: [32 + ending.explanation.bytes.len]u8 = undefined;
    const word = rt.fault.traced(kind, ending.fault.value, describe(ending, &buffer), ending.fault.trace[0..ending.fault.trace_len]);
    const frame = ending.frame;
    ending.wait = .{};
    @atomicStore(bool, &ending.busy, false, .release);
    rt.guard.unwind(frame, word);
}

/// The cause, and on a second line any explanation.
fn describe(ending: *const Ending, buffer: []u8) []const u8 {
    const cause = @tagName(ending.cause);
    const len = ending.explanation.len;
    if (len == 0) return cause;
    @memcpy(buffer[0..cause.len], cause);
    buffer[cause.len] = '\n';
    @memcpy(buffer[cause.len + 1 ..][0..len], ending.explanation.bytes[0..len]);
    return buffer[0 .. cause.len + 1 + len];
}

pub fn trapAddress() usize {
    return @intFromPtr(&trap);
}

fn trap() callconv(.naked) noreturn {
    asm volatile (if (builtin.cpu.arch == .x86_64) "ud2" else "udf #0");
}
