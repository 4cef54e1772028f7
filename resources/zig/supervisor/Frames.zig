//! The calls between a stopped instruction and the guard's frame, innermost first.

const Frames = @This();

const rt = @import("root");
const code = @import("code.zig");
const halt = @import("halt.zig");
const system = @import("system.zig").this;
const Registers = @import("system.zig").Registers;

/// The part of the stack that can be read, and ends at the guard's frame.
stack: rt.stack.Bounds,
items: *Room,
len: usize = 0,
/// The frame pointer, as far out as the system's unwinder has come.
fp: usize = 0,
/// What ended the walk.
end: enum { lost, guard, full, jvm, postponed } = .lost,

/// Too large for a stack that has overflowed, so each thread's record has one.
pub const Room = [256]Frame;

/// A return address, and the stack pointer after that return.
pub const Frame = struct { pc: usize, sp: usize, owner: code.Owner };

/// Code without frame pointers, as much of libc is, takes the system's unwinder. Frame pointers take
/// over where that is lost, as in what Zig's own linker made.
pub fn walk(frames: *Frames, registers: Registers) void {
    frames.fp = registers.fp.*;
    system.unwind(frames, registers);
    if (frames.end != .lost) return;
    // A function that has made no frame yet has its return address at hand.
    const sp = registers.sp.*;
    if (frames.len == 0 and (registers.lr != null or frames.stack.contains(sp))) {
        const pc = if (registers.lr) |lr| rt.stack.returnAddress(lr.*) else @as(*align(1) const usize, @ptrFromInt(sp)).*;
        const caller = code.ownerOf(pc);
        const left = (caller == .user or caller == .library) and code.ownerOf(registers.pc.*) != caller;
        if (left and !frames.add(pc, if (registers.lr == null) sp + @sizeOf(usize) else sp)) return;
    }
    var chain: Chain = .{ .fp = frames.fp, .stack = frames.stack };
    while (chain.next()) |record| {
        if (!frames.add(record[1], @intFromPtr(record) + @sizeOf(Record))) return;
    }
}

/// Returns whether the walk should go on.
pub fn add(frames: *Frames, saved: usize, sp: usize) bool {
    const pc = rt.stack.returnAddress(saved);
    const owner = if (frames.stack.contains(pc)) .nobody else code.ownerOf(pc);
    if (owner == .nobody) return false;
    frames.items[frames.len] = .{ .pc = pc, .sp = sp, .owner = owner };
    frames.len += 1;
    frames.end = if (owner == .jvm)
        .jvm
    else if (pc == halt.trapAddress())
        .postponed
    else if (sp >= frames.stack.high)
        .guard
    else if (frames.len == frames.items.len) .full else return true;
    return false;
}

/// How many frames, from the innermost, it takes to have left all code that is not the user's.
pub fn foreignDepth(frames: *const Frames) usize {
    var depth = frames.len;
    while (depth > 0 and frames.items[depth - 1].owner == .user) depth -= 1;
    return depth;
}

/// Whether code of another's has called the user's. `innermost` owns the stopped instruction.
pub fn hasCallback(frames: *const Frames, innermost: code.Owner) bool {
    var callee = innermost;
    for (frames.items[0..frames.len]) |frame| {
        if (callee == .user and frame.owner != .user) return true;
        callee = frame.owner;
    }
    return false;
}

pub fn has(frames: *const Frames, owner: code.Owner) bool {
    for (frames.items[0..frames.len]) |frame| if (frame.owner == owner) return true;
    return false;
}

/// Fills in a fault's trace. Deep in a library's recursion the user's line is at the far end, so a
/// long trace loses its middle.
pub fn trace(frames: *const Frames, registers: Registers, fault: *rt.fault.Fault) void {
    // The JVM takes each entry for a return address, and looks one byte before it.
    fault.trace[0] = registers.pc.* +% 1;
    fault.trace_len = 1;
    for (frames.items[0..frames.len]) |frame| append(fault, frame.pc);
    if (frames.end != .full) return;
    var chain: Chain = .{ .fp = frames.fp, .stack = frames.stack };
    while (chain.next()) |record| append(fault, rt.stack.returnAddress(record[1]));
}

fn append(fault: *rt.fault.Fault, pc: usize) void {
    if (fault.trace_len == fault.trace.len) {
        const outermost = fault.trace[fault.trace.len - 8 ..];
        @memmove(outermost[0 .. outermost.len - 1], outermost[1..]);
        fault.trace_len -= 1;
    }
    fault.trace[fault.trace_len] = pc;
    fault.trace_len += 1;
}

/// The caller's frame pointer, and the return address.
const Record = [2]usize;

/// Follows frame pointers, trusting one only while it climbs within the call's part of the stack.
const Chain = struct {
    fp: usize,
    stack: rt.stack.Bounds,

    fn next(chain: *Chain) ?*const Record {
        if (!chain.stack.contains(chain.fp) or chain.fp % @alignOf(usize) != 0) return null;
        const record: *const Record = @ptrFromInt(chain.fp);
        chain.fp = if (record[0] > chain.fp) record[0] else 0;
        return record;
    }
};
