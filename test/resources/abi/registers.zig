//! Calls the trampoline with a known value in every callee-saved register. No compiled code stands
//! between the two, since it could save a register itself and so hide a mistake.

const std = @import("std");
const builtin = @import("builtin");

const arm = builtin.cpu.arch == .aarch64;
const windows = builtin.os.tag == .windows;

/// From each ABI's specification, and on purpose not shared with the trampoline.
pub const names: []const []const u8 = if (arm) &.{
    "x19", "x20", "x21", "x22", "x23", "x24", "x25", "x26", "x27", "x28", "x29",
    "d8",  "d9",  "d10", "d11", "d12", "d13", "d14", "d15",
} else if (windows) &.{
    "rbx",   "rbp",   "rdi",  "rsi",  "r12",   "r13",   "r14",   "r15",
    "xmm6",  "xmm7",  "xmm8", "xmm9", "xmm10", "xmm11", "xmm12", "xmm13",
    "xmm14", "xmm15",
} else &.{ "rbx", "rbp", "r12", "r13", "r14", "r15" };

const Bank = [names.len][2]u64;
const Ending = *const fn () callconv(.c) u64;

pub const Probe = extern struct {
    /// What the body does once it has overwritten the registers.
    ending: Ending,
    body_stack: usize = 0,
    callers: Bank = undefined,
    before: Bank = pattern(0x1111_0000_0000_0000),
    junk: Bank = pattern(0x6666_0000_0000_0000),
    /// A narrow register leaves the upper half of its slot as it is.
    after: Bank = pattern(0x1111_0000_0000_0000),

    /// Returns `enter(probe)`, where `enter` calls `clobber`.
    pub fn run(probe: *Probe, enter: *const anyopaque) u64 {
        for (&probe.after, names) |*slot, name| @memset(slot[0..if (isWide(name)) 2 else 1], 0);
        const Call = fn (*Probe, *const anyopaque) callconv(.c) u64;
        return callable(Call, &fillAndCall)(probe, enter);
    }

    pub fn preserved(probe: *const Probe, index: usize) bool {
        return std.mem.eql(u64, &probe.before[index], &probe.after[index]);
    }
};

/// Whether a function that starts with this stack pointer was called as the ABI demands.
pub fn isAligned(stack_pointer: usize) bool {
    return stack_pointer % 16 == if (arm) 0 else 8;
}

/// The stack pointer that a function called from here starts with.
pub fn calleeStack() usize {
    return callable(fn () callconv(.c) usize, &stackPointer)();
}

fn fillAndCall() callconv(.naked) noreturn {
    asm volatile (if (arm)
            move(.store, "callers", "x0") ++ "stp x0, x30, [sp, #-16]!\n" ++
                move(.load, "before", "x0") ++ "blr x1\n ldp x9, x30, [sp], #16\n" ++
                move(.store, "after", "x9") ++ move(.load, "callers", "x9") ++ "ret"
        else
            move(.store, "callers", first) ++ "pushq %%" ++ first ++ "\n subq $32, %%rsp\n" ++
                move(.load, "before", first) ++ "callq *%%" ++ second ++ "\n addq $32, %%rsp\n popq %%r11\n" ++
                move(.store, "after", "r11") ++ move(.load, "callers", "r11") ++ "retq");
}

pub fn clobber() callconv(.naked) noreturn {
    // On Windows the four words above the return address are the callee's to overwrite.
    const spare = if (windows) ".irp at, 8, 16, 24, 32\n movq $-1, \\at(%%rsp)\n .endr\n" else "";
    asm volatile (if (arm)
            move(.load, "junk", "x0") ++ "mov x9, sp\n str x9, [x0, #8]\n ldr x9, [x0]\n br x9"
        else
            move(.load, "junk", first) ++ spare ++ "movq %%rsp, 8(%%" ++ first ++ ")\n jmpq *(%%" ++ first ++ ")");
}

fn stackPointer() callconv(.naked) noreturn {
    asm volatile (if (arm) "mov x0, sp\n ret" else "movq %%rsp, %%rax\n retq");
}

/// The registers of the first and the second argument on x86-64.
const first = if (windows) "rcx" else "rdi";
const second = if (windows) "rdx" else "rsi";

/// Instructions that move every register to or from a bank of the probe that `base` points to.
inline fn move(comptime direction: enum { load, store }, comptime bank: []const u8, comptime base: []const u8) []const u8 {
    comptime {
        @setEvalBranchQuota(1_000_000);
        var text: []const u8 = "";
        for (names, 0..) |name, i| {
            const offset = std.fmt.comptimePrint("{d}", .{@offsetOf(Probe, bank) + 16 * i});
            if (arm) {
                text = text ++ (if (direction == .load) "ldr " else "str ") ++ name ++ ", [" ++ base ++ ", #" ++ offset ++ "]\n";
            } else {
                const register = "%%" ++ name;
                const slot = offset ++ "(%%" ++ base ++ ")";
                const operands = if (direction == .load) slot ++ ", " ++ register else register ++ ", " ++ slot;
                text = text ++ (if (isWide(name)) "movups " else "movq ") ++ operands ++ "\n";
            }
        }
        return text;
    }
}

fn isWide(name: []const u8) bool {
    return std.mem.startsWith(u8, name, "xmm");
}

fn pattern(base: u64) Bank {
    var bank: Bank = undefined;
    for (&bank, 0..) |*slot, i| slot.* = .{ base + 2 * i, base + 2 * i + 1 };
    return bank;
}

/// Hides from the optimiser that the code is declared never to return.
fn callable(comptime F: type, code: *const anyopaque) *const F {
    var hidden = code;
    return @ptrCast(@alignCast(@as(*volatile *const anyopaque, &hidden).*));
}
