//! Asks an x86-64 processor which code it runs. `cljzig.building.baked.Variant` has the same levels.

/// The highest level whose instructions the processor has, and whose registers the system saves.
pub fn level() u64 {
    if (cpuid(0).eax < 7 or cpuid(0x8000_0000).eax < 0x8000_0001) return 1;
    // SSE3, PCLMUL, SSSE3, FMA, CX16, SSE4.1, SSE4.2, MOVBE, POPCNT, AES, XSAVE, OSXSAVE, AVX, F16C
    if (!has(cpuid(1).ecx, .{ 0, 1, 9, 12, 13, 19, 20, 22, 23, 25, 26, 27, 28, 29 })) return 1;
    // LAHF, LZCNT
    if (!has(cpuid(0x8000_0001).ecx, .{ 0, 5 })) return 1;
    const extended = cpuid(7).ebx;
    const saved = savedState();
    // BMI1, AVX2, BMI2; the XMM and YMM registers
    if (!has(extended, .{ 3, 5, 8 }) or !has(saved, .{ 1, 2 })) return 1;
    // macOS starts to save AVX-512's registers when a thread first uses one.
    const saves_zmm = has(saved, .{ 5, 6, 7 }) or @import("builtin").os.tag == .macos;
    // AVX-512 F, DQ, CD, BW, VL
    return if (saves_zmm and has(extended, .{ 16, 17, 28, 30, 31 })) 4 else 3;
}

fn has(register: u32, comptime bits: anytype) bool {
    comptime var mask: u32 = 0;
    inline for (bits) |bit| mask |= 1 << bit;
    return register & mask == mask;
}

fn cpuid(leaf: u32) struct { eax: u32, ebx: u32, ecx: u32 } {
    var eax: u32 = undefined;
    var ebx: u32 = undefined;
    var ecx: u32 = undefined;
    asm volatile ("cpuid"
        : [_] "={eax}" (eax),
          [_] "={ebx}" (ebx),
          [_] "={ecx}" (ecx),
        : [_] "{eax}" (leaf),
          [_] "{ecx}" (@as(u32, 0)),
        : .{ .edx = true });
    return .{ .eax = eax, .ebx = ebx, .ecx = ecx };
}

/// XCR0, which only a processor with OSXSAVE can be asked for.
fn savedState() u32 {
    return asm volatile ("xgetbv"
        : [_] "={eax}" (-> u32),
        : [_] "{ecx}" (@as(u32, 0)),
        : .{ .edx = true });
}
