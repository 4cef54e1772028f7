//! Tells why `abort` was called, on Linux and macOS, by the functions of the C library that led to it.

const std = @import("std");
const builtin = @import("builtin");
const Frames = @import("Frames.zig");
const posix = @import("posix.zig");

/// These abort for a check that has nothing to do with the heap.
const checks = [_][*:0]const u8{ "__assert_fail", "__assert_perror_fail", "__assert_rtn", "__stack_chk_fail", "__chk_fail", "__chk_fail_overflow" };
const requests = [_][*:0]const u8{ "abort", "raise" };

/// What the C library said as it aborted, which may be nothing. Null if it aborted on its own
/// account: its heap is corrupt then, and may be locked.
pub fn explanation(pc: usize, frames: *const Frames) ?[]const u8 {
    // musl's allocator crashes instead, and no unwinder can read its frames.
    if (builtin.abi.isMusl()) return "";
    var entry = posix.functionOf(pc);
    for (frames.items[0..frames.len]) |frame| {
        if (frame.owner != .system) return if (isAmong(entry, &requests)) "" else null;
        // A call that does not return may be its function's last instruction.
        entry = posix.functionOf(frame.pc - 1);
        if (isAmong(entry, &checks)) return lastMessage();
    }
    return null;
}

fn isAmong(function: usize, names: []const [*:0]const u8) bool {
    for (names) |name| if (function != 0 and function == posix.symbol(name)) return true;
    return false;
}

/// glibc keeps it for core dumps, after a word of length.
fn lastMessage() []const u8 {
    const variable: ?*const ?[*:0]const u8 = @ptrFromInt(posix.symbol("__abort_msg"));
    const record = (variable orelse return "").* orelse return "";
    return std.mem.span(record + @sizeOf(c_uint));
}
