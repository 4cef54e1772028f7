//! The calls between a stopped instruction and the guard's frame, innermost first.

const Frames = @This();

const rt = @import("root");
const code = @import("code.zig");
const halt = @import("halt.zig");
const system = @import("system.zig").this;
const Registers = @import("system.zig").Registers;

/// The part of the stack that can be read, and ends at the guard's frame.
stack: rt.stack.Bounds,
items: [24]Frame = undefined,
len: usize = 0,
/// The frame pointer, as far out as the system's unwinder has come.
fp: usize = 0,
/// What ended the walk.
end: enum { lost, guard, full, jvm, postponed } = .lost,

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
        const pc = if (registers.lr) |lr| lr.* else @as(*align(1) const usize, @ptrFromInt(sp)).*;
        const left = code.ownerOf(registers.pc.*) != .user and code.ownerOf(pc) == .user;
        if (left and !frames.add(pc, if (registers.lr == null) sp + @sizeOf(usize) else sp)) return;
    }
    var chain: Chain = .{ .fp = frames.fp, .stack = frames.stack };
    while (chain.next()) |record| {
        if (!frames.add(record[1], @intFromPtr(record) + @sizeOf(Record))) return;
    }
}

/// Returns whether the walk should go on.
pub fn add(frames: *Frames, pc: usize, sp: usize) bool {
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

/// Fills in a fault's trace. Deep in a library's recursion, the user's line is at the far end.
pub fn trace(frames: *const Frames, registers: Registers, fault: *rt.fault.Fault) void {
    // The JVM takes each entry for a return address, and looks one byte before it.
    fault.trace[0] = registers.pc.* +% 1;
    for (frames.items[0..frames.len], 1..) |frame, i| fault.trace[i] = frame.pc;
    fault.trace_len = 1 + frames.len;
    if (frames.end != .full) return;

    const room = fault.trace.len - fault.trace_len;
    var ahead: Chain = .{ .fp = frames.fp, .stack = frames.stack };
    var behind = ahead;
    var count: usize = 0;
    while (ahead.next() != null) : (count += 1) {
        if (count >= room) _ = behind.next();
    }
    while (behind.next()) |record| : (fault.trace_len += 1) fault.trace[fault.trace_len] = record[1];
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
