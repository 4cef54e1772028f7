//! The runtime's per-thread variables. Declare no `threadlocal` elsewhere in code that macOS runs.
//!
//! There each library with a `threadlocal` takes one of the process's 512 pthread keys for good. So
//! all libraries keep their variables in one table a thread, under one key, which the JVM passes on
//! from the first. `Table` and `Entry` are thus part of the baked format.

const std = @import("std");
const builtin = @import("builtin");
const root = @import("root");
const heap = @import("heap.zig");

/// A unit may ask for the table, so that it can be tested on any system with pthreads.
pub const keyed = builtin.os.tag == .macos or (@hasDecl(root, "shares_thread_key") and root.shares_thread_key);

/// This thread's own `T` in this library, which starts as `.{}`. Give each variable its own struct.
pub inline fn get(comptime T: type) *T {
    return if (keyed) table.find(T) orelse table.add(T) else &Variable(T).value;
}

/// Like `get`, but may be null before the thread's first `get`, and adds nothing to the table.
pub inline fn peek(comptime T: type) ?*T {
    return if (keyed) table.find(T) else &Variable(T).value;
}

fn Variable(comptime T: type) type {
    return struct {
        threadlocal var value: T = .{};
        /// Only its address matters.
        var identity: u8 = 0;
    };
}

/// One more than the key, since zero is a valid one.
var key_number: std.atomic.Value(usize) = .init(0);

/// Takes the number that an earlier library returned, or makes a key if that is zero.
pub fn shareKey(offered: usize) callconv(.c) usize {
    @setRuntimeSafety(false);
    if (offered != 0) return key_number.cmpxchgStrong(0, offered, .acq_rel, .acquire) orelse offered;
    var key: std.c.pthread_key_t = undefined;
    if (std.c.pthread_key_create(&key, table.destroy) != .SUCCESS) giveUp();
    const number = @as(usize, @intCast(key)) + 1;
    const earlier = key_number.cmpxchgStrong(0, number, .acq_rel, .acquire) orelse return number;
    _ = std.c.pthread_key_delete(key);
    return earlier;
}

const Table = [256]?*Entry;

/// The variable follows it in the same allocation.
const Entry = extern struct { next: ?*Entry align(16), identity: usize };

const table = struct {
    fn find(comptime T: type) ?*T {
        @setRuntimeSafety(false);
        return @ptrCast(@alignCast(search(@intFromPtr(&Variable(T).identity))));
    }

    noinline fn add(comptime T: type) *T {
        @setRuntimeSafety(false);
        comptime std.debug.assert(@alignOf(T) <= @alignOf(Entry));
        const entry: [*]Entry = @ptrCast(@alignCast(allocate(@sizeOf(Entry) + @sizeOf(T))));
        const value: *T = @ptrCast(entry + 1);
        value.* = .{};
        insert(&entry[0], @intFromPtr(&Variable(T).identity));
        return value;
    }

    fn search(identity: usize) ?*anyopaque {
        @setRuntimeSafety(false);
        var next = chainOf(current() orelse return null, identity).*;
        while (next) |entry| : (next = entry.next) {
            if (entry.identity == identity) return @as([*]Entry, @ptrCast(entry)) + 1;
        }
        return null;
    }

    fn insert(entry: *Entry, identity: usize) void {
        const chain = chainOf(current() orelse create(), identity);
        entry.* = .{ .next = chain.*, .identity = identity };
        // A signal handler on this thread sees the entry whole, or not at all.
        @atomicStore(?*Entry, chain, entry, .release);
    }

    fn chainOf(chains: *Table, identity: usize) *?*Entry {
        return &chains[@as(u8, @truncate(identity *% 0x9e3779b97f4a7c15 >> 56))];
    }

    fn current() ?*Table {
        @setRuntimeSafety(false);
        const number = key_number.load(.acquire);
        return if (number == 0) null else @ptrCast(@alignCast(std.c.pthread_getspecific(@intCast(number - 1))));
    }

    fn create() *Table {
        @setRuntimeSafety(false);
        const known = key_number.load(.acquire);
        const number = if (known == 0) shareKey(0) else known;
        const chains: *Table = @ptrCast(@alignCast(allocate(@sizeOf(Table))));
        chains.* = @splat(null);
        if (std.c.pthread_setspecific(@intCast(number - 1), chains) != 0) giveUp();
        return chains;
    }

    /// Runs as a thread ends. No library is ever unloaded, so it is still there.
    fn destroy(memory: *anyopaque) callconv(.c) void {
        @setRuntimeSafety(false);
        const chains: *Table = @ptrCast(@alignCast(memory));
        for (chains) |*chain| while (chain.*) |entry| {
            chain.* = entry.next;
            heap.system.free(entry);
        };
        heap.system.free(memory);
    }

    fn allocate(size: usize) *anyopaque {
        return heap.system.malloc(size) orelse giveUp();
    }
};

/// As the system does when it has no room for a `threadlocal`. A panic would need one itself.
fn giveUp() noreturn {
    @import("stderr.zig").write("clj-zig: no memory or pthread key is left for this thread's state\n");
    std.c.abort();
}

test "in the table, each thread has its own value of each type" {
    if (builtin.os.tag == .windows) return error.SkipZigTest;
    const Count = struct { n: usize = 7 };
    const Other = struct { n: usize = 7 };
    const thread = struct {
        fn run(seen: *usize) void {
            if (table.find(Count) == null) seen.* = table.add(Count).n;
        }
    };
    table.add(Count).n += 1;
    try std.testing.expectEqual(null, table.find(Other));
    try std.testing.expectEqual(7, table.add(Other).n);

    var seen: usize = 0;
    (try std.Thread.spawn(.{}, thread.run, .{&seen})).join();
    try std.testing.expectEqual(7, seen);
    try std.testing.expectEqual(8, table.find(Count).?.n);
    try std.testing.expectEqual(key_number.raw, shareKey(0));
}
