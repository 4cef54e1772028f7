//! Gives a function pointer the context that its type has no room for.
//!
//! The JVM makes a stub for each Clojure function, and all stubs of a type go to one `entry`. That
//! leaves the stub's address on the stack under a seal, and calls the thunk as the stub was called:
//! with the same registers, and a copy of the arguments that were on the stack.

const std = @import("std");
const builtin = @import("builtin");
const compat = @import("compat.zig");

/// The start of each page of stubs. Written by `cljzig.running.callback.StubPage`.
pub const Page = extern struct {
    code: [8]u8,
    entry: usize,
    upcall: usize,
    /// The JVM ends the process if it overflows its stack on the way into an upcall.
    /// Once there is no JVM, this is more than any stack has.
    stack_needed: *const volatile usize,
    /// What to say of a stub that has no function.
    misuse: [*:0]const u8,

    pub inline fn of(stub: usize) *const Page {
        @setRuntimeSafety(false);
        return @ptrFromInt(stub & ~@as(usize, 4095));
    }
};

/// A seal is its own address under this key, as the guard's are.
const key = 0x51c3_7ab9_e40d_2f86;

/// The address of the stub that the running thunk was called through. It can be asked once.
pub inline fn take() usize {
    @setRuntimeSafety(false);
    var words: [*]volatile usize = @ptrFromInt(@frameAddress() + 2 * @sizeOf(usize));
    while (words[0] ^ @intFromPtr(words) != key) words += 1;
    words[0] = 0;
    return words[1] & ~@as(usize, 7);
}

/// What the stubs for functions of type `F` go to. `thunk` is one such.
pub fn entry(comptime F: type, comptime thunk: anytype) *const anyopaque {
    const words = comptime stackWords(F);
    const abi = if (builtin.cpu.arch == .x86_64) x86_64 else aarch64;
    return @ptrCast(&struct {
        fn code() callconv(.naked) void {
            asm volatile (abi.seal ++ (if (words == 0) "" else abi.copy) ++ abi.call
                :
                : [thunk] "X" (thunk),
                  [words] "i" (words),
            );
        }
    }.code);
}

/// The stub calls the entry, whose frame record names the stub's caller, for a fault's trace. Every
/// register is passed on, since Zig's own convention may use any.
const x86_64 = struct {
    const seal =
        \\pushq 8(%%rsp)
        \\pushq %%rbp
        \\movq %%rsp, %%rbp
        \\pushq %%rax
        \\subq $8, %%rsp
        \\pushq 16(%%rbp)
        \\subq $8, %%rsp
        \\movq $0x51c37ab9e40d2f86, %%rax
        \\xorq %%rsp, %%rax
        \\movq %%rax, (%%rsp)
        \\
    ;
    const copy =
        \\movq %[words], %%rax
        \\0:
        \\pushq 24(%%rbp,%%rax,8)
        \\subq $1, %%rax
        \\jnz 0b
        \\
    ;
    const call =
        \\movq -8(%%rbp), %%rax
        \\callq %[thunk:P]
        \\movq %%rbp, %%rsp
        \\popq %%rbp
        \\addq $8, %%rsp
        \\retq
        \\
    ;
};

/// The stub jumps to the entry, with its own address in `x17`.
const aarch64 = struct {
    const seal =
        \\stp x29, x30, [sp, #-32]!
        \\mov x29, sp
        \\movz x16, #0x2f86
        \\movk x16, #0xe40d, lsl #16
        \\movk x16, #0x7ab9, lsl #32
        \\movk x16, #0x51c3, lsl #48
        \\add x9, sp, #16
        \\eor x16, x16, x9
        \\stp x16, x17, [x9]
        \\
    ;
    const copy =
        \\mov x10, %[words]
        \\0:
        \\add x11, x9, x10, lsl #3
        \\ldp x16, x17, [x11]
        \\stp x16, x17, [sp, #-16]!
        \\subs x10, x10, #2
        \\b.ne 0b
        \\
    ;
    const call =
        \\bl %[thunk]
        \\mov sp, x29
        \\ldp x29, x30, [sp], #32
        \\ret
        \\
    ;
};

/// At least as many words as the arguments of an `F` can take on the stack. It is not much more,
/// since the stack may end soon after them, and it keeps their alignment.
fn stackWords(comptime F: type) usize {
    const function = compat.function(F);
    const in_place = builtin.cpu.arch == .x86_64 and function.convention != .auto and builtin.os.tag != .windows;
    // The result's address and an error trace may come first.
    var bytes: usize = 2 * @sizeOf(usize);
    var alignment: usize = 16;
    var all_words = true;
    for (function.parameters) |parameter| {
        const T = parameter.?;
        const by_address = @sizeOf(T) > 64 and @typeInfo(T) != .vector and !in_place;
        const own = @max(@alignOf(T), @sizeOf(usize));
        bytes += if (by_address) @sizeOf(usize) else std.mem.alignForward(usize, @sizeOf(T), own) + own - @sizeOf(usize);
        alignment = @max(alignment, own);
        all_words = all_words and isWord(T);
    }
    // A callee on Windows owns four words, whatever it takes.
    if (builtin.os.tag == .windows) bytes = @max(bytes, 4 * @sizeOf(usize));
    const in_registers = all_words and bytes <= 6 * @sizeOf(usize);
    if (in_registers and builtin.os.tag != .windows) return 0;
    return std.mem.alignForward(usize, bytes, alignment) / @sizeOf(usize);
}

fn isWord(comptime T: type) bool {
    return switch (@typeInfo(T)) {
        .bool, .int, .float, .@"enum", .pointer => @sizeOf(T) <= @sizeOf(usize),
        .optional => |optional| @typeInfo(optional.child) == .pointer and isWord(optional.child) and @sizeOf(T) == @sizeOf(usize),
        else => false,
    };
}
