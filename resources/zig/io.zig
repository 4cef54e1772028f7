//! Java's streams as Zig's reader and writer.

const std = @import("std");
const Io = std.Io;
const Call = @import("call.zig").Call;
const callback = @import("callback.zig");

/// Enough for the window of `std.compress.flate`.
const buffer_size = 64 * 1024;

/// The JVM's side of a stream is a callback, and so is kept to its call and its thread like any other.
const Transfer = fn (address: usize, count: usize) anyerror!usize;
const Upcall = callback.Pointer(Transfer);

/// The codec of `:reader`. A transfer of nothing is the end of the stream.
pub const Reader = struct {
    interface: Io.Reader,
    transfer: *const Transfer,
    buffer: [buffer_size]u8,

    pub const Value = *Io.Reader;

    pub fn load(pointer: *const usize, call: *Call) Value {
        const reader = &call.arena.many(Reader, 1)[0];
        reader.transfer = Upcall.load(pointer, call);
        reader.interface = .{ .vtable = &.{ .stream = stream }, .buffer = &reader.buffer, .seek = 0, .end = 0 };
        return &reader.interface;
    }

    fn stream(r: *Io.Reader, w: *Io.Writer, limit: Io.Limit) Io.Reader.StreamError!usize {
        if (limit == .nothing) return 0;
        if (w.unusedCapacityLen() > 0) {
            const count = try read(r, limit.slice(w.unusedCapacitySlice()));
            w.advance(count);
            return count;
        }
        // The writer is full or has no buffer, so the next step gives it these from ours.
        const count = try read(r, r.buffer);
        r.seek = 0;
        r.end = count;
        return 0;
    }

    fn read(r: *Io.Reader, into: []u8) Io.Reader.Error!usize {
        const reader: *Reader = @fieldParentPtr("interface", r);
        const count = reader.transfer(@intFromPtr(into.ptr), into.len) catch return error.ReadFailed;
        return if (count == 0) error.EndOfStream else count;
    }
};

/// The codec of `:writer`. A transfer of nothing flushes the Java stream.
pub const Writer = struct {
    interface: Io.Writer,
    transfer: *const Transfer,
    buffer: [buffer_size]u8,

    pub const Value = *Io.Writer;

    pub fn load(pointer: *const usize, call: *Call) Value {
        const writer = &call.arena.many(Writer, 1)[0];
        writer.transfer = Upcall.load(pointer, call);
        writer.interface = .{ .vtable = &.{ .drain = drain, .flush = flush }, .buffer = &writer.buffer };
        return &writer.interface;
    }

    /// After the body. The JVM has the exception behind a failure, and throws it.
    pub fn finish(w: ?Value) void {
        flush(w orelse return) catch {};
    }

    fn drain(w: *Io.Writer, data: []const []const u8, splat: usize) Io.Writer.Error!usize {
        try empty(w);
        for (data, 1..) |bytes, position| {
            if (bytes.len == 0 or (position == data.len and splat == 0)) continue;
            if (bytes.len > w.buffer.len) {
                try send(w, bytes);
                return bytes.len;
            }
            const times = if (position == data.len) @min(splat, w.buffer.len / bytes.len) else 1;
            for (0..times) |i| @memcpy(w.buffer[i * bytes.len ..][0..bytes.len], bytes);
            try send(w, w.buffer[0 .. times * bytes.len]);
            return times * bytes.len;
        }
        return 0;
    }

    fn flush(w: *Io.Writer) Io.Writer.Error!void {
        try empty(w);
        try send(w, "");
    }

    fn empty(w: *Io.Writer) Io.Writer.Error!void {
        if (w.end > 0) try send(w, w.buffered());
        w.end = 0;
    }

    fn send(w: *Io.Writer, bytes: []const u8) Io.Writer.Error!void {
        const writer: *Writer = @fieldParentPtr("interface", w);
        _ = writer.transfer(@intFromPtr(bytes.ptr), bytes.len) catch return error.WriteFailed;
    }
};
