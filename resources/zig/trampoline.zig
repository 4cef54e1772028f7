//! A non-local return, for each supported ABI. `enter` pushes the callee-saved registers and a seal,
//! and calls a function; `leave` makes that `enter` return at once. To the compiler `enter` is an
//! ordinary call that returns once, which `setjmp` is not.
//!
//! One library may `leave` what another one entered, so the frames below are part of the baked
//! format.

const builtin = @import("builtin");

/// A seal is its own address under this key, so no copy of one elsewhere is valid.
pub const key = 0x9e6c_63d0_676a_9a99;

/// Every ABI passes this many words in registers, which `enter` leaves as they are.
pub const Body = fn (u64, u64, u64, u64) callconv(.c) u64;

/// A function that returns what `body` does. There is one for each body, so that no call is indirect.
pub fn enter(comptime body: anytype) *const Body {
    return @ptrCast(&struct {
        fn code() callconv(.naked) void {
            asm volatile (abi.save ++ "\n" ++ abi.call ++ "\n" ++ abi.finish
                :
                : [body] "X" (&body),
            );
        }
    }.code);
}

/// Returns `value` from the running `enter` whose seal is at `seal`.
pub inline fn leave(seal: usize, value: u64) noreturn {
    const function: *const fn (usize, u64) callconv(.c) noreturn = @ptrCast(&leaveCode);
    @call(.never_inline, function, .{ seal, value });
}

fn leaveCode() callconv(.naked) noreturn {
    asm volatile (abi.restore);
}

/// A body that returns has restored the registers itself, so `finish` only breaks the seal.
const abi = switch (builtin.cpu.arch) {
    .x86_64 => if (builtin.os.tag == .windows) windows_x64 else system_v,
    .aarch64 => aarch64,
    else => @compileError("clj-zig has no panic guard for " ++ @tagName(builtin.cpu.arch)),
};

const push_seal =
    \\
    \\movq $0x9e6c63d0676a9a99, %%rax
    \\leaq -8(%%rsp), %%r11
    \\xorq %%r11, %%rax
    \\pushq %%rax
;

/// Zig's own assembler reads this too, and has no `.irp`.
const system_v = struct {
    const save =
        \\pushq %%rbp
        \\pushq %%rbx
        \\pushq %%r12
        \\pushq %%r13
        \\pushq %%r14
        \\pushq %%r15
    ++ push_seal;
    const call = "callq %[body:P]";
    const finish =
        \\movq $0, (%%rsp)
        \\addq $56, %%rsp
        \\retq
    ;
    const restore =
        \\movq %%rsi, %%rax
        \\movq $0, (%%rdi)
        \\leaq 8(%%rdi), %%rsp
        \\popq %%r15
        \\popq %%r14
        \\popq %%r13
        \\popq %%r12
        \\popq %%rbx
        \\popq %%rbp
        \\retq
    ;
};

/// Here `rdi`, `rsi` and `xmm6` to `xmm15` are callee-saved too, and a callee gets 32 spare bytes.
const windows_x64 = struct {
    const save =
        \\.irp register, rbp, rbx, rdi, rsi, r12, r13, r14, r15
        \\pushq %%\register
        \\.endr
        \\subq $160, %%rsp
        \\.irp n, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
        \\movups %%xmm\n, 16 * (\n - 6)(%%rsp)
        \\.endr
    ++ push_seal;
    const call =
        \\subq $32, %%rsp
        \\callq %[body:P]
    ;
    const finish =
        \\movq $0, 32(%%rsp)
        \\addq $264, %%rsp
        \\retq
    ;
    const restore =
        \\movq %%rdx, %%rax
        \\movq $0, (%%rcx)
        \\leaq 8(%%rcx), %%rsp
        \\.irp n, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
        \\movups 16 * (\n - 6)(%%rsp), %%xmm\n
        \\.endr
        \\addq $160, %%rsp
        \\.irp register, r15, r14, r13, r12, rsi, rdi, rbx, rbp
        \\popq %%\register
        \\.endr
        \\retq
    ;
};

const aarch64 = struct {
    const save =
        \\sub sp, sp, #176
        \\stp x29, x30, [sp, #16]
        \\stp x19, x20, [sp, #32]
        \\stp x21, x22, [sp, #48]
        \\stp x23, x24, [sp, #64]
        \\stp x25, x26, [sp, #80]
        \\stp x27, x28, [sp, #96]
        \\stp d8, d9, [sp, #112]
        \\stp d10, d11, [sp, #128]
        \\stp d12, d13, [sp, #144]
        \\stp d14, d15, [sp, #160]
        \\mov x9, sp
        \\movz x10, #0x9a99
        \\movk x10, #0x676a, lsl #16
        \\movk x10, #0x63d0, lsl #32
        \\movk x10, #0x9e6c, lsl #48
        \\eor x9, x9, x10
        \\str x9, [sp]
    ;
    const call = "bl %[body]";
    const finish =
        \\str xzr, [sp]
        \\ldr x30, [sp, #24]
        \\add sp, sp, #176
        \\ret
    ;
    const restore =
        \\str xzr, [x0]
        \\mov sp, x0
        \\mov x0, x1
        \\ldp x29, x30, [sp, #16]
        \\ldp x19, x20, [sp, #32]
        \\ldp x21, x22, [sp, #48]
        \\ldp x23, x24, [sp, #64]
        \\ldp x25, x26, [sp, #80]
        \\ldp x27, x28, [sp, #96]
        \\ldp d8, d9, [sp, #112]
        \\ldp d10, d11, [sp, #128]
        \\ldp d12, d13, [sp, #144]
        \\ldp d14, d15, [sp, #160]
        \\add sp, sp, #176
        \\ret
    ;
};
