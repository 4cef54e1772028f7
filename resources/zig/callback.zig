//! Clojure functions as Zig function pointers.
//!
//! A function pointer carries no context, so a thunk finds its Clojure function among those of the
//! current thread's calls. Successive calls get different thunks of a fixed set, which is how
//! a pointer that was kept from an earlier call is told from the current one.

const std = @import("std");
const Arena = @import("arena.zig").Arena;
const Call = @import("call.zig").Call;
const Outbox = @import("outbox.zig").Outbox;
const codec = @import("codec.zig");
const compat = @import("compat.zig");
const fault = @import("fault.zig");
const guard = @import("guard.zig");
const per_thread = @import("per_thread.zig");
const stack = @import("stack.zig");
const supervision = @import("supervision.zig");

/// What the JVM passes for a callback. Its address tells the JVM which one it is.
const Token = *const extern struct {
    stub: *const fn (token: *const anyopaque, arguments: [*]const *const anyopaque, result: *anyopaque) callconv(.c) Answer,
    /// The JVM ends the process if it overflows its stack on the way into an upcall.
    stack_needed: usize,
};

/// Mirrored by `cljzig.running.callback.Callback`. Once one callback of a call has thrown, no other is called.
const Answer = enum(u64) { returned, threw, not_called };

/// One callback argument of a running call.
const Binding = struct {
    previous: ?*Binding,
    call: *Call,
    token: Token,
    /// Identifies the thunk, and counts how often that is called from a thread with no call.
    misuses: *std.atomic.Value(usize),
    misuses_before: usize,
};

/// The callbacks of this thread's running calls, the newest first.
const Bindings = struct { newest: ?*Binding = null };

/// Ends the callbacks of a call that has ended.
pub noinline fn unbind(call: *Call) void {
    const bindings = per_thread.get(Bindings);
    while (bindings.newest) |binding| : (bindings.newest = binding.previous) {
        if (binding.call != call) return;
        if (binding.misuses.load(.acquire) != binding.misuses_before) call.spoil(.callback_misused, "");
    }
}

/// The codec of a callback parameter. `thunk(i)` is a function of type `F` that forwards to
/// `invoke(i, arguments)`; `parameters` and `R` are the codecs of its arguments and its result.
pub fn Callback(comptime F: type, comptime parameters: []const type, comptime R: type, comptime thunk: fn (comptime usize) *const F) type {
    return struct {
        pub const Value = *const F;
        pub const Wire = usize;
        pub const plain = false;

        const Returned = @typeInfo(F).@"fn".return_type.?;
        const for_c = compat.function(F).convention != .auto;
        const fallible = @typeInfo(Returned) == .error_union;

        /// Each is a function to compile, and a C header may take dozens of callbacks.
        const thunk_count = if (for_c) 4 else 32;

        var turn: std.atomic.Value(usize) = .init(0);
        var misuses: [thunk_count]std.atomic.Value(usize) = @splat(.init(0));

        pub fn load(token: *const Wire, call: *Call) Value {
            const thunks = comptime all: {
                var all: [thunk_count]Value = undefined;
                for (&all, 0..) |*entry, index| entry.* = thunk(index);
                break :all all;
            };
            const index = nextFree();
            const binding = &call.arena.many(Binding, 1)[0];
            const bindings = per_thread.get(Bindings);
            binding.* = .{
                .previous = bindings.newest,
                .call = call,
                .token = @ptrFromInt(token.*),
                .misuses = &misuses[index],
                .misuses_before = misuses[index].load(.monotonic),
            };
            bindings.newest = binding;
            call.has_callbacks = true;
            return thunks[index];
        }

        /// Passes over the thunks that this thread's outer calls still use, unless they use all.
        fn nextFree() usize {
            const first = turn.fetchAdd(1, .monotonic);
            for (0..thunk_count) |step| {
                const index = (first +% step) % thunk_count;
                if (find(&misuses[index]) == null) return index;
            }
            return first % thunk_count;
        }

        pub noinline fn invoke(index: usize, arguments: anytype) Returned {
            const binding = find(&misuses[index]) orelse {
                if (guard.nearest() != null) fault.raise(.callback_misused, 0, "");
                _ = misuses[index].fetchAdd(1, .release);
                return if (fallible) failure(Returned) else blank(Returned);
            };
            if (@frameAddress() -% stack.bounds().low < binding.token.stack_needed) fault.raise(.stack_exhausted, 0, "");
            if (supervision.supervisor) |supervisor| supervisor.checkpoint();

            var result: R.Wire = undefined;
            const answer = upcall(binding.token, arguments, &result);
            if (answer == .returned) return R.load(&result, binding.call);
            // C has no `defer`: abandoning it would leave its locks held.
            if (for_c) return blank(Returned);
            // The body may be running its `defer`s, after the error that it got for the exception.
            if (Returned == void and answer == .not_called) return;
            return if (fallible) failure(Returned) else fault.raise(.callback_threw, @intFromPtr(binding.token), "");
        }

        inline fn upcall(token: Token, arguments: anytype, result: *R.Wire) Answer {
            @setRuntimeSafety(false);
            var arena: Arena = .{};
            defer arena.deinit();
            var out: Outbox = .{ .arena = &arena };
            var addresses: [parameters.len]*const anyopaque = undefined;
            var wires: @Tuple(codec.typesOf(parameters, "Wire")) = undefined;
            inline for (parameters, 0..) |P, i| {
                const argument: P.Value = arguments[i];
                out.send(P, &argument, &wires[i], .{ .name = "", .owned = false });
                addresses[i] = &wires[i];
            }
            var barrier: guard.Barrier = .{};
            barrier.raise();
            defer barrier.lower();
            return token.stub(@ptrCast(token), &addresses, result);
        }
    };
}

fn find(thunk: *std.atomic.Value(usize)) ?*const Binding {
    var binding = per_thread.get(Bindings).newest;
    while (binding) |b| : (binding = b.previous) if (b.misuses == thunk) return b;
    return null;
}

/// `error.CallbackFailed` if the declared set has it, and else the set's first member.
fn failure(comptime Returned: type) @typeInfo(Returned).error_union.error_set {
    const Set = @typeInfo(Returned).error_union.error_set;
    if ((Set || error{CallbackFailed}) == Set) return error.CallbackFailed;
    return @field(Set, std.meta.fieldNames(Set)[0]);
}

/// A valid value, for a thunk that can neither call Clojure nor unwind.
fn blank(comptime T: type) T {
    return switch (@typeInfo(T)) {
        .void => {},
        .bool => false,
        .int, .float => 0,
        .optional => null,
        .pointer => |pointer| if (pointer.size == .slice) &.{} else "",
        inline .array, .vector => |array| @splat(blank(array.child)),
        .@"enum" => @field(T, std.meta.fieldNames(T)[0]),
        .@"union" => @unionInit(T, std.meta.fieldNames(T)[0], blank(@FieldType(T, std.meta.fieldNames(T)[0]))),
        else => fields: {
            var value: T = undefined;
            inline for (comptime std.meta.fieldNames(T)) |name| @field(value, name) = blank(@FieldType(T, name));
            break :fields value;
        },
    };
}

test "a blank value is valid at every depth" {
    const T = struct { level: enum(u8) { low = 3, high }, names: [2][]const u8, shape: union(enum) { size: f32, none } };
    const value = blank(T);
    try std.testing.expectEqual(.low, value.level);
    try std.testing.expectEqualStrings("", value.names[1]);
    try std.testing.expectEqual(0, value.shape.size);
}

test "a failed callback gives an error of the declared set" {
    try std.testing.expectEqual(error.CallbackFailed, failure(anyerror!u8));
    try std.testing.expectEqual(error.CallbackFailed, failure(error{ Other, CallbackFailed }!u8));
    try std.testing.expectEqual(error.Stop, failure(error{Stop}!u8));
}
