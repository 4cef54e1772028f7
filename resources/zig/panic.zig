//! The panic handler. It raises a fault and prints no stack trace, and so spares every build the
//! half minute that Zig's own handler takes to compile.
//!
//! LLVM merges equal calls to a handler, and the merged call has no line. It never merges inline
//! assembly, so each handler here is one `asm` statement, small enough to be inlined at every check.

const std = @import("std");
const builtin = @import("builtin");
const root = @import("root");
const fault = @import("fault.zig");

/// Zig's own wording for each check.
const standard = std.debug.FullPanic(report);

const Handler = fn (usize, usize) callconv(.c) noreturn;

threadlocal var observing = false;

fn report(message: []const u8, _: ?usize) noreturn {
    if (@hasDecl(root, "panic_observer") and @TypeOf(root.panic_observer) != void) {
        // Set again on entry means that the observer itself panicked.
        observing = !observing;
        if (observing) observe(root.panic_observer, message);
        observing = false;
    }
    fault.raise(.panic, 0, message);
}

fn observe(comptime observer: anytype, message: []const u8) void {
    const takes_address = @typeInfo(@TypeOf(observer)).@"fn".params.len == 2;
    if (takes_address) observer(message, null) else observer(message);
}

/// Calls `handler` from an address of this check's own, where debug information can be read.
inline fn fromHere(comptime handler: Handler, a: usize, b: usize) noreturn {
    @setRuntimeSafety(false);
    if (builtin.strip_debug_info or builtin.object_format != .elf) handler(a, b);
    switch (builtin.cpu.arch) {
        // The compiler does not know of this call, so step over its red zone and align the stack.
        .x86_64 => asm volatile (
            \\subq $128, %%rsp
            \\andq $-16, %%rsp
            \\callq %[handler:P]
            :
            : [handler] "X" (&handler),
              [a] "{rdi}" (a),
              [b] "{rsi}" (b),
            : .{ .memory = true }),
        .aarch64 => asm volatile ("bl %[handler]"
            :
            : [handler] "X" (&handler),
              [a] "{x0}" (a),
              [b] "{x1}" (b),
            : .{ .memory = true, .x30 = true }),
        else => handler(a, b),
    }
    unreachable;
}

fn check(comptime name: []const u8) fn () noreturn {
    return struct {
        fn site() noreturn {
            fromHere(handler, 0, 0);
        }
        fn handler(_: usize, _: usize) callconv(.c) noreturn {
            @field(standard, name)();
        }
    }.site;
}

fn rangeCheck(comptime name: []const u8) fn (usize, usize) noreturn {
    return struct {
        fn site(a: usize, b: usize) noreturn {
            fromHere(handler, a, b);
        }
        fn handler(a: usize, b: usize) callconv(.c) noreturn {
            @field(standard, name)(a, b);
        }
    }.site;
}

pub fn call(message: []const u8, _: ?usize) noreturn {
    fromHere(struct {
        fn handler(address: usize, len: usize) callconv(.c) noreturn {
            @setRuntimeSafety(false);
            report(@as([*]const u8, @ptrFromInt(address))[0..len], null);
        }
    }.handler, @intFromPtr(message.ptr), message.len);
}

pub fn unwrapError(err: anyerror) noreturn {
    fromHere(struct {
        fn handler(code: usize, _: usize) callconv(.c) noreturn {
            @setRuntimeSafety(false);
            standard.unwrapError(@errorFromInt(@as(@TypeOf(@intFromError(error.Any)), @truncate(code))));
        }
    }.handler, @intFromError(err), 0);
}

pub fn inactiveUnionField(active: anytype, accessed: @TypeOf(active)) noreturn {
    const Tag = @TypeOf(active);
    const Code = @typeInfo(Tag).@"enum".tag_type;
    if (@typeInfo(Code).int.signedness == .signed or @bitSizeOf(Code) > @bitSizeOf(usize)) {
        standard.inactiveUnionField(active, accessed);
    }
    fromHere(struct {
        fn handler(a: usize, b: usize) callconv(.c) noreturn {
            @setRuntimeSafety(false);
            standard.inactiveUnionField(@as(Tag, @enumFromInt(a)), @enumFromInt(b));
        }
    }.handler, @intFromEnum(active), @intFromEnum(accessed));
}

pub const sentinelMismatch = standard.sentinelMismatch;
pub const sliceCastLenRemainder = standard.sliceCastLenRemainder;

pub const outOfBounds = rangeCheck("outOfBounds");
pub const startGreaterThanEnd = rangeCheck("startGreaterThanEnd");

pub const castToNull = check("castToNull");
pub const copyLenMismatch = check("copyLenMismatch");
pub const corruptSwitch = check("corruptSwitch");
pub const divideByZero = check("divideByZero");
pub const exactDivisionRemainder = check("exactDivisionRemainder");
pub const forLenMismatch = check("forLenMismatch");
pub const incorrectAlignment = check("incorrectAlignment");
pub const integerOutOfBounds = check("integerOutOfBounds");
pub const integerOverflow = check("integerOverflow");
pub const integerPartOutOfBounds = check("integerPartOutOfBounds");
pub const invalidEnumValue = check("invalidEnumValue");
pub const invalidErrorCode = check("invalidErrorCode");
pub const memcpyAlias = check("memcpyAlias");
pub const noreturnReturned = check("noreturnReturned");
pub const reachedUnreachable = check("reachedUnreachable");
pub const shiftRhsTooBig = check("shiftRhsTooBig");
pub const shlOverflow = check("shlOverflow");
pub const shrOverflow = check("shrOverflow");
pub const unwrapNull = check("unwrapNull");
