//! A non-local return, for each supported ABI. `enter` pushes the callee-saved registers and calls
//! a function; `leave` makes that `enter` return at once. To the compiler `enter` is an ordinary
//! call that returns once, which `setjmp` is not.
//!
//! One library may `leave` what another one entered, so the frames below are part of the baked
//! format.

const builtin = @import("builtin");

/// Returns `body(context)`, having stored in `mark` what `leave` needs.
pub inline fn enter(comptime body: anytype, context: *const anyopaque, mark: *usize) u64 {
    const function: *const fn (*const anyopaque, *usize) callconv(.c) u64 = @ptrCast(&Entry(body).code);
    return @call(.never_inline, function, .{ context, mark });
}

/// Returns `value` from the running `enter` that stored `mark`.
pub inline fn leave(mark: usize, value: u64) noreturn {
    const function: *const fn (usize, u64) callconv(.c) noreturn = @ptrCast(&leaveCode);
    @call(.never_inline, function, .{ mark, value });
}

/// One for each body, so that both calls are direct: an indirect one costs as much as all the rest.
pub fn Entry(comptime body: anytype) type {
    return struct {
        pub fn code() callconv(.naked) void {
            asm volatile (abi.save ++ "\n" ++ abi.call ++ "\n" ++ abi.restore
                :
                : [body] "X" (&body),
            );
        }
    };
}

fn leaveCode() callconv(.naked) noreturn {
    asm volatile (abi.rewind ++ "\n" ++ abi.restore);
}

const abi = switch (builtin.cpu.arch) {
    .x86_64 => if (builtin.os.tag == .windows) windows_x64 else system_v,
    .aarch64 => aarch64,
    else => @compileError("clj-zig has no panic guard for " ++ @tagName(builtin.cpu.arch)),
};

const system_v = struct {
    const save =
        \\pushq %%rbp
        \\movq %%rsp, %%rbp
        \\pushq %%rbx
        \\pushq %%r12
        \\pushq %%r13
        \\pushq %%r14
        \\pushq %%r15
        \\pushq %%rax
    ;
    const call =
        \\movq %%rsp, (%%rsi)
        \\callq %[body:P]
    ;
    const rewind =
        \\movq %%rdi, %%rsp
        \\movq %%rsi, %%rax
    ;
    const restore =
        \\popq %%rcx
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
        \\pushq %%rbp
        \\movq %%rsp, %%rbp
        \\.irp register, rbx, rdi, rsi, r12, r13, r14, r15
        \\pushq %%\register
        \\.endr
        \\subq $200, %%rsp
        \\.irp n, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
        \\movaps %%xmm\n, 32 + 16 * (\n - 6)(%%rsp)
        \\.endr
    ;
    const call =
        \\movq %%rsp, (%%rdx)
        \\callq %[body:P]
    ;
    const rewind =
        \\movq %%rcx, %%rsp
        \\movq %%rdx, %%rax
    ;
    const restore =
        \\.irp n, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
        \\movaps 32 + 16 * (\n - 6)(%%rsp), %%xmm\n
        \\.endr
        \\addq $200, %%rsp
        \\.irp register, r15, r14, r13, r12, rsi, rdi, rbx, rbp
        \\popq %%\register
        \\.endr
        \\retq
    ;
};

const aarch64 = struct {
    const save =
        \\stp x29, x30, [sp, #-160]!
        \\mov x29, sp
        \\stp x19, x20, [sp, #16]
        \\stp x21, x22, [sp, #32]
        \\stp x23, x24, [sp, #48]
        \\stp x25, x26, [sp, #64]
        \\stp x27, x28, [sp, #80]
        \\stp d8, d9, [sp, #96]
        \\stp d10, d11, [sp, #112]
        \\stp d12, d13, [sp, #128]
        \\stp d14, d15, [sp, #144]
    ;
    const call =
        \\str x29, [x1]
        \\bl %[body]
    ;
    const rewind =
        \\mov sp, x0
        \\mov x0, x1
    ;
    const restore =
        \\ldp d14, d15, [sp, #144]
        \\ldp d12, d13, [sp, #128]
        \\ldp d10, d11, [sp, #112]
        \\ldp d8, d9, [sp, #96]
        \\ldp x27, x28, [sp, #80]
        \\ldp x25, x26, [sp, #64]
        \\ldp x23, x24, [sp, #48]
        \\ldp x21, x22, [sp, #32]
        \\ldp x19, x20, [sp, #16]
        \\ldp x29, x30, [sp], #160
        \\ret
    ;
};
