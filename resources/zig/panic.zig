//! The panic handler. It raises a fault and prints no stack trace, and so spares every build the
//! half minute that Zig's own handler takes to compile.
//!
//! LLVM merges equal calls to a handler, and the merged call has no line. It never merges inline
//! assembly, so each handler here is one `asm` statement, small enough to be inlined at every check.

const std = @import("std");
const builtin = @import("builtin");
const root = @import("root");
const compat = @import("compat.zig");
const errors = @import("errors.zig");
const fault = @import("fault.zig");
const per_thread = @import("per_thread.zig");

/// For the rare checks. The others have Zig's wording without its code.
const standard = std.debug.FullPanic(call);

const Handler = fn (usize, usize) callconv(.c) noreturn;

const Observer = struct { running: bool = false };

inline fn report(message: []const u8) noreturn {
    if (@hasDecl(root, "panic_observer") and @TypeOf(root.panic_observer) != void) {
        // Set again on entry means that the observer itself panicked.
        const observer = per_thread.get(Observer);
        observer.running = !observer.running;
        if (observer.running) observe(root.panic_observer, message);
        observer.running = false;
    }
    fault.raise(.panic, 0, message);
}

fn observe(comptime observer: anytype, message: []const u8) void {
    const takes_address = comptime compat.function(@TypeOf(observer)).parameters.len == 2;
    if (takes_address) observer(message, null) else observer(message);
}

/// Calls `handler` from an address of this check's own, where debug information can be read.
inline fn fromHere(comptime handler: Handler, a: usize, b: usize) noreturn {
    @setRuntimeSafety(false);
    if (builtin.strip_debug_info or builtin.object_format == .coff) handler(a, b);
    switch (builtin.cpu.arch) {
        // The compiler does not know of this call, so step over its red zone and align the stack.
        // Nor may the function have made a frame, which leaves its return address on top of a stack
        // that is not aligned. The trace gets a record of that, or else of zero.
        .x86_64 => asm volatile (
            \\xorl %%eax, %%eax
            \\testb $8, %%spl
            \\cmovneq (%%rsp), %%rax
            \\subq $128, %%rsp
            \\andq $-16, %%rsp
            \\pushq %%rax
            \\pushq %%rbp
            \\movq %%rsp, %%rbp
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

fn check(comptime message: []const u8) fn () noreturn {
    return struct {
        fn site() noreturn {
            fromHere(reportText, @intFromPtr(message.ptr), message.len);
        }
    }.site;
}

fn rangeCheck(comptime before: []const u8, comptime between: []const u8) fn (usize, usize) noreturn {
    return struct {
        fn site(a: usize, b: usize) noreturn {
            fromHere(handler, a, b);
        }
        fn handler(a: usize, b: usize) callconv(.c) noreturn {
            var digits: [2][20]u8 = undefined;
            reportParts(&.{ before, decimal(&digits[0], a), between, decimal(&digits[1], b) });
        }
    }.site;
}

fn errorCheck(comptime before: []const u8) fn (anyerror) noreturn {
    return struct {
        fn site(err: anyerror) noreturn {
            fromHere(handler, @intFromError(err), 0);
        }
        fn handler(code: usize, _: usize) callconv(.c) noreturn {
            @setRuntimeSafety(false);
            const Code = @TypeOf(@intFromError(error.Any));
            reportParts(&.{ before, errors.nameOf(@errorFromInt(@as(Code, @truncate(code)))) });
        }
    }.site;
}

fn reportText(address: usize, len: usize) callconv(.c) noreturn {
    @setRuntimeSafety(false);
    report(@as([*]const u8, @ptrFromInt(address))[0..len]);
}

/// `std.fmt` would add a tenth of a second to the build of any function that indexes a slice.
noinline fn reportParts(parts: []const []const u8) noreturn {
    @setRuntimeSafety(false);
    var message: [512]u8 = undefined;
    var len: usize = 0;
    for (parts) |part| {
        const fitting = @min(part.len, message.len - len);
        @memcpy(message[len..].ptr, part[0..fitting]);
        len += fitting;
    }
    report(message[0..len]);
}

noinline fn decimal(buffer: *[20]u8, value: usize) []const u8 {
    @setRuntimeSafety(false);
    var start = buffer.len;
    var rest = value;
    while (rest > 0 or start == buffer.len) : (rest /= 10) {
        start -= 1;
        buffer[start] = @truncate('0' + rest % 10);
    }
    return buffer[start..];
}

pub fn call(message: []const u8, _: ?usize) noreturn {
    fromHere(reportText, @intFromPtr(message.ptr), message.len);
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
            const names = .{ @tagName(@as(Tag, @enumFromInt(b))), @tagName(@as(Tag, @enumFromInt(a))) };
            reportParts(&.{ "access of union field '", names[0], "' while field '", names[1], "' is active" });
        }
    }.handler, @intFromEnum(active), @intFromEnum(accessed));
}

pub const sentinelMismatch = standard.sentinelMismatch;
pub const sliceCastLenRemainder = standard.sliceCastLenRemainder;

pub const outOfBounds = rangeCheck("index out of bounds: index ", ", len ");
pub const startGreaterThanEnd = rangeCheck("start index ", " is larger than end index ");

pub const unexpectedErrorCode = errorCheck("unexpected error code, found error.");
pub const unwrapError = errorCheck("attempt to unwrap error: ");

pub const castToNull = check("cast causes pointer to be null");
pub const copyLenMismatch = check("source and destination arguments have non-equal lengths");
pub const corruptSwitch = check("switch on corrupt value");
pub const divideByZero = check("division by zero");
pub const exactDivisionRemainder = check("exact division produced remainder");
pub const forLenMismatch = check("for loop over objects with non-equal lengths");
pub const incorrectAlignment = check("incorrect alignment");
pub const integerOutOfBounds = check("integer does not fit in destination type");
pub const integerOverflow = check("integer overflow");
pub const integerPartOutOfBounds = check("integer part of floating point value out of bounds");
pub const invalidEnumValue = check("invalid enum value");
pub const invalidErrorCode = check("invalid error code");
pub const loadUninstantiableType = check("attempt to load uninstantiable type");
pub const memcpyAlias = check("@memcpy arguments alias");
pub const noreturnReturned = check("'noreturn' function returned");
pub const reachedUnreachable = check("reached unreachable code");
pub const shiftRhsTooBig = check("shift amount is greater than the type size");
pub const shlOverflow = check("left shift overflowed bits");
pub const shrOverflow = check("right shift overflowed bits");
pub const unwrapNull = check("attempt to use null value");
