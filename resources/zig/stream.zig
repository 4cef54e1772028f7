//! Pulling a stream's elements from its iterator.

const Call = @import("call.zig").Call;
const guard = @import("guard.zig");
const result = @import("result.zig");

/// Mirrored by `cljzig.running.memory.Abi`.
pub const Batch = extern struct {
    start: usize,
    limit: usize,
    /// Follows the count, so that the elements before a panic are not lost.
    done: usize,
};

/// Stores up to `request.limit` elements, and returns how many.
pub inline fn pull(comptime E: type, comptime next: anytype, iterator: usize, request: *Batch, call: *Call) u64 {
    const step = struct {
        fn run(address: usize, batch: *volatile Batch, c: *Call) u64 {
            @setRuntimeSafety(false);
            const wires: [*]E.Wire = @ptrFromInt(batch.start);
            const limit = batch.limit;
            batch.done = 0;
            for (0..limit) |i| {
                const element: E.Value = next(@ptrFromInt(address)) orelse return i;
                _ = result.into(E, &element, &wires[i], c, .{});
                batch.done = i + 1;
            }
            return limit;
        }
    };
    return guard.run(step.run, .{ iterator, request, call }, if (E.plain) null else call);
}

pub inline fn close(comptime deinit: anytype, iterator: usize) u64 {
    const step = struct {
        fn run(address: usize) u64 {
            @setRuntimeSafety(false);
            deinit(@ptrFromInt(address));
            return 0;
        }
    };
    return guard.run(step.run, .{iterator}, null);
}
