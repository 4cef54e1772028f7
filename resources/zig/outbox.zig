//! The walk that turns a Zig value into its wire form, and lists the buffers that it owns.
//!
//! Codecs describe one level each. What lies behind a pointer is queued here, so that the depth of
//! a value costs no stack, and each buffer of a recursive type is visited once, so that a cyclic
//! value ends too. The JVM finds the cycle when it reads.

const std = @import("std");
const Arena = @import("arena.zig").Arena;
const Call = @import("call.zig").Call;
const guard = @import("guard.zig");
const supervision = @import("supervision.zig");
const Bounds = @import("stack.zig").Bounds;

/// The longest array that a JVM can make.
pub const max_length = std.math.maxInt(i32) - 8;

/// Where in a value the walk is: the field, for messages, and whether the result owns it.
pub const Site = struct { name: [*:0]const u8, owned: bool };

pub const Outbox = struct {
    arena: *Arena,
    /// Null for a callback's arguments, which the body keeps, and which may be on its stack.
    call: ?*Call = null,
    stack: Bounds = .{},
    thread_data: Bounds = .{},
    /// Arguments that the JVM may move or free as soon as the call returns.
    lent: []const []const u8 = &.{},
    queue: ?*Task = null,
    visited: std.AutoHashMapUnmanaged(Visit, usize) = .empty,

    const Convert = *const fn (*Outbox, *const Task) void;
    const Visit = struct { address: usize, count: usize, convert: usize, owned: bool };
    const Task = struct { next: ?*Task, convert: Convert, from: usize, to: usize, count: usize, site: Site };

    /// Stores `value` and all that it points to.
    pub fn send(out: *Outbox, comptime C: type, value: *const C.Value, wire: *C.Wire, site: Site) void {
        C.store(value, wire, out, site);
        while (out.queue) |task| {
            out.queue = task.next;
            task.convert(out, task);
        }
    }

    /// Returns where the JVM finds the wire form of the `count` elements at `start`.
    pub inline fn elements(out: *Outbox, comptime E: type, start: *const anyopaque, count: usize, site: Site) usize {
        @setRuntimeSafety(false);
        const address = opaqueAddress(start);
        const size = count *% @sizeOf(E.Value);
        if (!out.admit(address, count, size, site)) return if (count == 0) 0 else address;
        if (E.plain) return if (out.lent.len == 0) address else out.detach(address, size);

        const convert = Converter(E).convert;
        const known = if (@hasDecl(E, "recursive")) out.visit(address, count, convert, site) else null;
        if (known) |slot| if (slot.* != 0) return slot.*;
        const task = &out.arena.many(Task, 1)[0];
        const wire = @intFromPtr(out.arena.many(E.Wire, count));
        task.* = .{ .next = out.queue, .convert = convert, .from = address, .to = wire, .count = count, .site = site };
        out.queue = task;
        if (known) |slot| slot.* = wire;
        return wire;
    }

    /// Notes a pointer into the finished call's stack, and says whether `address` is one.
    pub fn dangles(out: *Outbox, address: usize, site: Site) bool {
        const call = out.call orelse return false;
        if (!out.stack.contains(address) or !guard.isInCall(address)) return false;
        call.spoil(.dangling, site.name);
        return true;
    }

    /// Claims the buffer if the result owns it, and says whether it can be read. The JVM's reader
    /// is the one to report a corrupt length.
    fn admit(out: *Outbox, address: usize, count: usize, size: usize, site: Site) bool {
        if (count == 0 or address == 0 or out.dangles(address, site)) return false;
        const sound = count <= max_length;
        if (sound and supervision.supervisor != null) touch(address, size);
        if (out.call) |call| if (site.owned and (size > 0 or !sound) and !out.thread_data.contains(address)) {
            call.claim(.{ .address = address, .size = if (sound) size else 0, .site = site.name });
        };
        return sound;
    }

    /// Copies a buffer that lies in a lent argument, which then is neither read late nor freed.
    noinline fn detach(out: *Outbox, address: usize, size: usize) usize {
        @setRuntimeSafety(false);
        for (out.lent) |argument| {
            if (address -% @intFromPtr(argument.ptr) >= argument.len) continue;
            const call = out.call.?;
            if (call.claim_count > 0 and call.claims[call.claim_count - 1].address == address) call.claim_count -= 1;
            const copy = out.arena.many(u8, size);
            @memcpy(copy, @as([*]const u8, @ptrFromInt(address))[0..size]);
            return @intFromPtr(copy);
        }
        return address;
    }

    fn visit(out: *Outbox, address: usize, count: usize, convert: Convert, site: Site) ?*usize {
        const key: Visit = .{ .address = address, .count = count, .convert = @intFromPtr(convert), .owned = site.owned };
        const entry = out.visited.getOrPutValue(out.arena.allocator(), key, 0) catch @panic("out of memory");
        return entry.value_ptr;
    }

    fn Converter(comptime E: type) type {
        return struct {
            fn convert(out: *Outbox, task: *const Task) void {
                @setRuntimeSafety(false);
                const values: [*]const E.Value = @ptrFromInt(task.from);
                const wires: [*]E.Wire = @ptrFromInt(task.to);
                for (0..task.count) |i| E.store(&values[i], &wires[i], out, task.site);
            }
        };
    }
};

/// Reads a byte of each page. A bad pointer is an exception here, and fatal once the JVM reads it.
noinline fn touch(address: usize, size: usize) void {
    @setRuntimeSafety(false);
    const page = std.heap.page_size_min;
    var offset: usize = 0;
    while (offset < size) : (offset += page - (address +% offset) % page) {
        _ = @as(*const volatile u8, @ptrFromInt(address +% offset)).*;
    }
}

/// Hides a pointer's type from the optimiser, which would take it on trust that it is not null.
pub fn opaqueAddress(pointer: *const anyopaque) usize {
    var address = @intFromPtr(pointer);
    return @as(*volatile usize, &address).*;
}
