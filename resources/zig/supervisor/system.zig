//! All that differs between operating systems.

pub const this = if (@import("builtin").os.tag == .windows) @import("windows.zig") else @import("posix.zig");

/// Where a stopped thread's registers are kept, from which it will go on.
pub const Registers = struct {
    pc: *usize,
    sp: *usize,
    fp: *usize,
    /// The link register, if the processor has one.
    lr: ?*usize,
    /// The system's record of them.
    context: *anyopaque,

    /// From the offsets of pc, sp, fp and any lr.
    pub fn at(context: *anyopaque, comptime offsets: []const usize) Registers {
        const words: [*]usize = @ptrCast(@alignCast(context));
        return .{
            .pc = &words[offsets[0] / 8],
            .sp = &words[offsets[1] / 8],
            .fp = &words[offsets[2] / 8],
            .lr = if (offsets.len > 3) &words[offsets[3] / 8] else null,
            .context = context,
        };
    }
};
