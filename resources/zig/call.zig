//! The state of one call that both sides see. It lies in the JVM's call memory, and its fields up
//! to the arena's chunks are mirrored by `cljzig.running.memory.Abi`.

const std = @import("std");
const Arena = @import("arena.zig").Arena;
const SpinLock = @import("lock.zig").SpinLock;
const aligned = @import("aligned.zig");
const fault = @import("fault.zig");

/// A buffer that the result owns. The JVM strikes out those that must not be freed.
pub const Claim = extern struct {
    address: usize,
    /// Zero when the length was corrupt, which leaves the address in doubt too.
    size: usize,
    site: [*:0]const u8,
};

pub const Call = extern struct {
    /// Set by the JVM: nonzero if an argument is passed in place, and may vanish on return.
    lending: usize,
    /// What makes a finished result unfit to read, or `.value`. The result is freed all the same.
    problem: fault.Kind,
    problem_site: [*:0]const u8,
    claims: [*]Claim,
    claim_count: usize,
    /// Calls a raw file's own `__free`, or the result's `:free` functions, and returns the guard's word.
    cleanup: ?*const fn (usize, usize) callconv(.c) u64,
    arena: Arena,
    cleanup_arguments: [2]usize,
    claim_capacity: usize,
    /// Held while a callback's result is converted.
    loading: SpinLock,
    is_loading: bool,
    loads: ?*Load,
    first_claims: [8]Claim,
    first_chunk: [3768]u8,

    /// Elements of an argument that are still to be converted from the wire.
    pub const Load = struct { next: ?*Load = null, run: *const fn (*const Load, *Call) void, from: usize, to: usize, count: usize };

    comptime {
        if (@sizeOf(usize) == 8) std.debug.assert(@sizeOf(Call) == 4096);
    }

    pub fn begin(call: *Call) void {
        call.problem = .value;
        call.claims = &call.first_claims;
        call.claim_count = 0;
        call.claim_capacity = call.first_claims.len;
        call.cleanup = null;
        call.arena = .over(&call.first_chunk);
        call.loading = .{};
        call.is_loading = false;
    }

    /// Queues the elements, so that the depth of a value costs no stack. The outermost use does all.
    pub fn loadInTurn(call: *Call, load: Load) void {
        if (call.is_loading) {
            const queued = &call.arena.many(Load, 1)[0];
            queued.* = load;
            queued.next = call.loads;
            call.loads = queued;
            return;
        }
        call.is_loading = true;
        call.loads = null;
        load.run(&load, call);
        while (call.loads) |queued| {
            call.loads = queued.next;
            queued.run(queued, call);
        }
        call.is_loading = false;
    }

    pub fn spoil(call: *Call, problem: fault.Kind, site: [*:0]const u8) void {
        if (call.problem != .value) return;
        call.problem = problem;
        call.problem_site = site;
    }

    pub fn claim(call: *Call, entry: Claim) void {
        @setRuntimeSafety(false);
        if (call.claim_count == call.claim_capacity) call.growClaims();
        call.claims[call.claim_count] = entry;
        call.claim_count += 1;
    }

    noinline fn growClaims(call: *Call) void {
        @setRuntimeSafety(false);
        call.claim_capacity *= 2;
        const larger = call.arena.many(Claim, call.claim_capacity);
        @memcpy(larger, call.claims[0..call.claim_count]);
        call.claims = larger;
    }

    /// The body of every `<symbol>__free`, which runs after the JVM has copied the result.
    pub noinline fn free(call: *Call) u64 {
        @setRuntimeSafety(false);
        for (call.claims[0..call.claim_count]) |entry| std.c.free(@ptrFromInt(aligned.blockOf(entry.address)));
        defer call.arena.deinit();
        return if (call.cleanup) |cleanup| cleanup(call.cleanup_arguments[0], call.cleanup_arguments[1]) else 0;
    }
};

/// Ends a call whose result is borrowed, and so has no `__free`. Its arena may still have grown.
export fn clj_zig_finish(call: *Call) u64 {
    return call.free();
}
