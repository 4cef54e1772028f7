//! Pulling a stream's elements from its iterator.

const Call = @import("call.zig").Call;
const guard = @import("guard.zig");
const result = @import("result.zig");

/// Stores up to `limit` elements at `batch`, and returns how many. `done` follows the count, so that
/// the elements before a panic are not lost.
pub inline fn pull(comptime E: type, comptime next: anytype, iterator: usize, batch: usize, limit: usize, done: *usize, call: *Call) u64 {
    const step = struct {
        fn run(address: usize, start: usize, most: usize, count: *volatile usize, c: *Call) u64 {
            @setRuntimeSafety(false);
            const wires: [*]E.Wire = @ptrFromInt(start);
            count.* = 0;
            for (0..most) |i| {
                const element: E.Value = next(@ptrFromInt(address)) orelse return i;
                _ = result.into(E, &element, &wires[i], c, .{});
                count.* = i + 1;
            }
            return most;
        }
    };
    return guard.run(step.run, .{ iterator, batch, limit, done, call }, if (E.plain) null else call);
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
