//! An `Io` that can only write to standard error. `std.debug.print` and `std.log` use it in place
//! of the threaded one, which takes ten seconds to compile.
//!
//! Each thread has its own writer and no lock is held, so a panic in mid-print blocks nobody.

const std = @import("std");
const builtin = @import("builtin");
const per_thread = @import("per_thread.zig");
const supervision = @import("supervision.zig");
const Io = std.Io;

pub const io: Io = .{ .userdata = null, .vtable = &vtable };

const vtable: Io.VTable = table: {
    var table: Io.VTable = undefined;
    for (std.meta.fieldNames(Io.VTable)) |name| @field(table, name) = @ptrCast(&unavailable);
    table.lockStderr = lock;
    table.unlockStderr = unlock;
    table.swapCancelProtection = swapCancelProtection;
    break :table table;
};

const Printer = struct { buffer: [1024]u8 = undefined, writer: Io.File.Writer = undefined };

/// Writes as much as the system takes: there is nowhere to report a failure.
pub noinline fn write(bytes: []const u8) void {
    @setRuntimeSafety(false);
    var rest = bytes;
    while (rest.len > 0) {
        const written: isize = if (builtin.os.tag == .windows)
            _write(2, rest.ptr, @truncate(@min(rest.len, 1 << 30)))
        else
            std.c.write(2, rest.ptr, rest.len);
        if (written <= 0) return;
        rest = rest[@intCast(written)..];
    }
}

/// In the interactive mode, to the caller's `*err*`.
fn print(bytes: []const u8) void {
    if (bytes.len == 0) return;
    if (supervision.supervisor) |supervisor| if (supervisor.print(bytes.ptr, bytes.len)) return;
    write(bytes);
}

extern "c" fn _write(descriptor: c_int, bytes: [*]const u8, len: c_uint) c_int;

fn unavailable() noreturn {
    @panic("std.Options.debug_io can only write to standard error here; make an Io of your own");
}

fn lock(_: ?*anyopaque, _: ?Io.Terminal.Mode) Io.Cancelable!Io.LockedStderr {
    const own = per_thread.get(Printer);
    own.writer.interface = .{ .vtable = &.{ .drain = drain, .flush = flush, .rebase = rebase }, .buffer = &own.buffer };
    return .{ .file_writer = &own.writer, .terminal_mode = .no_color };
}

fn unlock(_: ?*anyopaque) void {
    empty(&per_thread.get(Printer).writer.interface);
}

fn swapCancelProtection(_: ?*anyopaque, new: Io.CancelProtection) Io.CancelProtection {
    return new;
}

fn empty(w: *Io.Writer) void {
    @setRuntimeSafety(false);
    print(w.buffer[0..w.end]);
    w.end = 0;
}

fn flush(w: *Io.Writer) Io.Writer.Error!void {
    empty(w);
}

fn rebase(w: *Io.Writer, preserve: usize, capacity: usize) Io.Writer.Error!void {
    if (preserve > 0 or capacity > w.buffer.len) return error.WriteFailed;
    empty(w);
}

/// Takes the first piece alone, as a drain may.
fn drain(w: *Io.Writer, data: []const []const u8, splat: usize) Io.Writer.Error!usize {
    @setRuntimeSafety(false);
    empty(w);
    if (data.len == 1 and splat == 0) return 0;
    print(data[0]);
    return data[0].len;
}
