//! The `std.Io` of a body. It works on the calling thread, except for what `concurrent` starts.
//!
//! Each concurrent task, or group of them, gets a pool of threads that ends when it is awaited. So
//! nothing runs between calls, and a call that fails can stop its threads without breaking a pool
//! that others use.

const std = @import("std");
const Io = std.Io;
const Alignment = std.mem.Alignment;
const signals = @import("signals.zig");

const heap = std.heap.c_allocator;

const threadless: Io.Threaded = init: {
    var threaded: Io.Threaded = .init_single_threaded;
    threaded.allocator = heap;
    break :init threaded;
};

var shared = threadless;

const vtable: Io.VTable = table: {
    var table = shared.io().vtable.*;
    table.concurrent = concurrent;
    table.await = finish("await");
    table.cancel = finish("cancel");
    table.groupConcurrent = groupConcurrent;
    table.groupAwait = groupAwait;
    table.groupCancel = groupCancel;
    break :table table;
};

pub fn io() Io {
    return .{ .userdata = &shared, .vtable = &vtable };
}

/// Its address is the future, or the group's token, that the user holds.
const Pool = struct {
    threaded: Io.Threaded = threadless,
    future: *Io.AnyFuture = undefined,
    group: Io.Group = .init,

    fn create() Io.ConcurrentError!*Pool {
        const pool = heap.create(Pool) catch return error.ConcurrencyUnavailable;
        pool.* = .{};
        pool.threaded.concurrent_limit = .unlimited;
        signals.allowCancellation();
        return pool;
    }

    fn destroy(pool: *Pool) void {
        pool.threaded.deinit();
        heap.destroy(pool);
    }

    /// For a group that has ended, and so may be used again.
    fn detachFrom(pool: *Pool, group: *Io.Group) void {
        group.token.store(null, .release);
        pool.destroy();
    }

    fn of(token: *anyopaque) *Pool {
        return @ptrCast(@alignCast(token));
    }
};

fn concurrent(
    _: ?*anyopaque,
    result_len: usize,
    result_alignment: Alignment,
    context: []const u8,
    context_alignment: Alignment,
    start: *const fn (context: *const anyopaque, result: *anyopaque) void,
) Io.ConcurrentError!*Io.AnyFuture {
    const pool = try Pool.create();
    errdefer pool.destroy();
    const own = pool.threaded.io();
    pool.future = try own.vtable.concurrent(own.userdata, result_len, result_alignment, context, context_alignment, start);
    return @ptrCast(pool);
}

fn finish(comptime how: []const u8) @FieldType(Io.VTable, how) {
    return struct {
        fn run(_: ?*anyopaque, future: *Io.AnyFuture, result: []u8, alignment: Alignment) void {
            const pool = Pool.of(future);
            defer pool.destroy();
            const own = pool.threaded.io();
            @field(own.vtable, how)(own.userdata, pool.future, result, alignment);
        }
    }.run;
}

fn groupConcurrent(
    _: ?*anyopaque,
    group: *Io.Group,
    context: []const u8,
    context_alignment: Alignment,
    start: *const fn (context: *const anyopaque) void,
) Io.ConcurrentError!void {
    const pool = try poolOf(group);
    const own = pool.threaded.io();
    return own.vtable.groupConcurrent(own.userdata, &pool.group, context, context_alignment, start);
}

/// Several threads may add a group's first task at once.
fn poolOf(group: *Io.Group) Io.ConcurrentError!*Pool {
    if (group.token.load(.acquire)) |token| return .of(token);
    const pool = try Pool.create();
    const earlier = group.token.cmpxchgStrong(null, pool, .acq_rel, .acquire) orelse return pool;
    pool.destroy();
    return .of(earlier.?);
}

fn groupAwait(_: ?*anyopaque, group: *Io.Group, token: *anyopaque) Io.Cancelable!void {
    const pool = Pool.of(token);
    defer pool.detachFrom(group);
    return pool.group.await(pool.threaded.io());
}

fn groupCancel(_: ?*anyopaque, group: *Io.Group, token: *anyopaque) void {
    const pool = Pool.of(token);
    defer pool.detachFrom(group);
    pool.group.cancel(pool.threaded.io());
}
