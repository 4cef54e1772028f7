//! Pointer authentication: on AArch64 a function may sign its return address before it saves it.
//! The instructions here are hints, which a processor without the feature ignores.

const builtin = @import("builtin");
const rt = @import("root");

/// `new`, signed as `saved` is. That was signed with the stack pointer at its function's entry.
/// If `sp` is not that, the result is unsigned, and the return to it faults.
pub fn like(saved: usize, new: usize, sp: usize) usize {
    if (builtin.cpu.arch != .aarch64) return new;
    const plain = rt.stack.returnAddress(saved);
    if (plain == saved) return new;
    inline for (.{ pacia1716, pacib1716 }) |key| {
        if (sign(key, plain, sp) == saved) return sign(key, new, sp);
    }
    return new;
}

const pacia1716 = "hint #8";
const pacib1716 = "hint #10";

fn sign(comptime instruction: []const u8, address: usize, modifier: usize) usize {
    return asm (instruction
        : [signed] "={x17}" (-> usize),
        : [address] "{x17}" (address),
          [modifier] "{x16}" (modifier),
    );
}
