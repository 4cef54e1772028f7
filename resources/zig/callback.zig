//! Clojure functions as Zig function pointers.
//!
//! A callback arrives as the address of a stub, which leads to the thunk of its type. The thunk
//! converts the arguments and calls the JVM, which knows the function by that address.

const std = @import("std");
const Arena = @import("arena.zig").Arena;
const Call = @import("call.zig").Call;
const Outbox = @import("outbox.zig").Outbox;
const codec = @import("codec.zig");
const compat = @import("compat.zig");
const fault = @import("fault.zig");
const guard = @import("guard.zig");
const stack = @import("stack.zig");
const stderr = @import("stderr.zig");
const stub = @import("stub.zig");
const supervision = @import("supervision.zig");

/// What a library exports for each callback type. Mirrored by `cljzig.running.callback.Thunk`.
pub const Thunk = extern struct {
    entry: *const anyopaque,
    /// Zero for C's. Zig's own differs between releases.
    convention: usize,
    isGuarded: *const fn (arguments: usize) callconv(.c) usize = isGuarded,
    begin: *const fn (*Call) callconv(.c) void = begin,
    free: *const fn (*Call) callconv(.c) u64 = free,
    closeGate: *const fn (*volatile usize) callconv(.c) void = closeGate,

    /// `thunk` is a function of type `F` that passes its arguments to `invoke`.
    pub fn of(comptime F: type, comptime thunk: anytype) Thunk {
        return .{ .entry = stub.entry(F, thunk), .convention = if (isForC(F)) 0 else compat.minor };
    }
};

/// Mirrored, and explained, by `cljzig.running.callback.CallbackFailures`.
const Answer = enum(u64) { returned, threw, not_called, misused, reported };

const no_jvm = std.math.maxInt(usize);

/// The JVM is given the address of `arguments`, and finds the rest from there.
fn Upcall(comptime count: usize) type {
    return extern struct {
        barrier: guard.Barrier = .{},
        /// Set by the JVM, unless the result is plain: whose memory holds that.
        call: *Call = undefined,
        arguments: [count]*const anyopaque = undefined,
    };
}

/// The codec of a pointer to an `F`. It need not be a stub: C has constants of such types.
pub fn Pointer(comptime F: type) type {
    return struct {
        pub const Value = *const F;
        pub const Wire = usize;
        pub const plain = false;

        pub fn load(wire: *const Wire, _: *Call) Value {
            @setRuntimeSafety(false);
            return @ptrFromInt(wire.*);
        }
    };
}

/// What a field is given for a callback.
pub fn address(pointer: anytype) usize {
    return @intFromPtr(pointer);
}

/// The body of a thunk of type `F`. `parameters` and `R` are the codecs of `arguments` and the result.
pub inline fn invoke(comptime F: type, comptime parameters: []const type, comptime R: type, arguments: anytype) Result(F) {
    const pointer = stub.take();
    const page = stub.Page.of(pointer);
    if (@frameAddress() -% stack.bounds().low < page.stack_needed.*) {
        if (page.stack_needed.* == no_jvm) return failed(F, .reported, page);
        if (guard.nearest() != null) fault.raise(.stack_exhausted, 0, "");
        stderr.write("clj-zig: a callback was not called, as too little of its thread's stack is left\n");
        return failed(F, .reported, page);
    }
    if (supervision.supervisor) |supervisor| supervisor.beforeUpcall();

    var upcall: Upcall(parameters.len) = .{};
    var result: R.Wire = undefined;
    const answer = send(parameters, arguments, pointer, &upcall, &result);
    if (answer != .returned) return failed(F, answer, page);
    if (R.plain) return R.load(&result, upcall.call);
    // All threads convert the results of a kept function in the same memory.
    var hold: guard.Hold = .{};
    upcall.call.loading.acquire(&hold);
    defer upcall.call.loading.release(&hold);
    return R.load(&result, upcall.call);
}

inline fn send(comptime parameters: []const type, arguments: anytype, pointer: usize, upcall: *Upcall(parameters.len), result: *anyopaque) Answer {
    @setRuntimeSafety(false);
    var arena: Arena = .{};
    defer arena.deinit();
    var out: Outbox = .{ .arena = &arena };
    var wires: @Tuple(codec.typesOf(parameters, "Wire")) = undefined;
    inline for (parameters, 0..) |P, i| {
        const argument: P.Value = arguments[i];
        out.send(P, &argument, &wires[i], .{ .name = "", .owned = false });
        upcall.arguments[i] = &wires[i];
    }
    upcall.barrier.raise();
    defer upcall.barrier.lower();
    const jvm: *const fn (usize, usize, *anyopaque) callconv(.c) Answer = @ptrFromInt(stub.Page.of(pointer).upcall);
    return jvm(pointer, @intFromPtr(upcall) + @sizeOf(Upcall(0)), result);
}

fn failed(comptime F: type, answer: Answer, page: *const stub.Page) Result(F) {
    @branchHint(.cold);
    // C has no `defer`: abandoning it would leave its locks held.
    if (comptime isForC(F)) return blank(Result(F));
    if (answer == .misused) fault.raise(.callback_misused, 0, std.mem.span(page.misuse));
    if (@typeInfo(Result(F)) == .error_union) return failure(Result(F));
    // The body may be running its `defer`s, after the error that it got for the exception.
    if (answer == .reported or (Result(F) == void and answer == .not_called)) return blank(Result(F));
    fault.raise(.callback_threw, 0, "");
}

fn Result(comptime F: type) type {
    return @typeInfo(F).@"fn".return_type.?;
}

fn isForC(comptime F: type) bool {
    return compat.function(F).convention != .auto;
}

fn isGuarded(arguments: usize) callconv(.c) usize {
    return @intFromBool(guard.above(arguments) != null);
}

fn closeGate(stack_needed: *volatile usize) callconv(.c) void {
    stack_needed.* = no_jvm;
}

fn begin(call: *Call) callconv(.c) void {
    call.begin();
}

fn free(call: *Call) callconv(.c) u64 {
    return call.free();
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
