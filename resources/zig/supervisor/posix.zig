//! Signals, on Linux and macOS. Our handler stands before the JVM's, and passes on all that is not
//! of a supervised call.

const std = @import("std");
const builtin = @import("builtin");
const rt = @import("root");
const Frames = @import("Frames.zig");
const Record = @import("Thread.zig");
const aborts = @import("aborts.zig");
const code = @import("code.zig");
const halt = @import("halt.zig");
const Registers = @import("system.zig").Registers;
const c = std.c;

const is_linux = builtin.os.tag == .linux;
const is_x86 = builtin.cpu.arch == .x86_64;

pub const Thread = struct {
    id: c.pthread_t = undefined,
    signal_stack: ?[*]align(std.heap.page_size_min) u8 = null,
    /// Set during an `attempt`.
    escape: ?*Escape = null,
    /// Guard pages that have been opened.
    lent: ?rt.stack.Bounds = null,
    /// The signals that it blocks.
    mask: c.sigset_t = undefined,
};

/// A function of each library that is the system's.
pub const landmarks = [_][*:0]const u8{ "malloc", "write", "fprintf", "memcpy", "pthread_create", "dlopen", "__tls_get_addr", "_tlv_bootstrap" };
/// Not a function of JNI's, since on macOS the launcher's library exports those too.
pub const jvm_landmark = "JVM_CurrentTimeMillis";

/// It is ignored by default, and the JVM has no use for it.
const nudge_signal: c.SIG = .URG;
const signals = [_]c.SIG{ .SEGV, .BUS, .ILL, .TRAP, .FPE, .ABRT, nudge_signal };

/// The JVM's handler runs on it too, and there writes its crash report.
const signal_stack_size = 1 << 20;

var previous: [signals.len]c.Sigaction = undefined;
var key: c.pthread_key_t = undefined;

/// The C library's own. A preloaded libjsig has another, which would put our handler behind the
/// JVM's, where it gets no stack to handle an overflow on.
var sigaction: *const @TypeOf(c.sigaction) = &c.sigaction;

pub fn install() bool {
    if (c.pthread_key_create(&key, threadEnds) != .SUCCESS) return false;
    unwinder.load();
    if (c.dlopen(if (is_linux) "libc.so.6" else "/usr/lib/libSystem.B.dylib", .{ .LAZY = true })) |libc| {
        if (c.dlsym(libc, "sigaction")) |own| sigaction = @ptrCast(@alignCast(own));
    }
    for (signals, &previous) |signal, *old| {
        if (sigaction(signal, null, old) != 0) return false;
        // A fault inside the handler must reach it again, for `attempt`.
        var action: c.Sigaction = .{ .handler = .{ .sigaction = handle }, .mask = old.mask, .flags = c.SA.SIGINFO | c.SA.ONSTACK | c.SA.RESTART | c.SA.NODEFER };
        for (signals) |other| _ = c.sigdelset(&action.mask, other);
        _ = c.sigaddset(&action.mask, nudge_signal);
        if (sigaction(signal, &action, null) != 0) return false;
    }
    return true;
}

pub fn current() ?*Record {
    return @ptrCast(@alignCast(c.pthread_getspecific(key)));
}

/// A handler cannot run on a stack that has overflowed, so each thread gets another.
pub fn attach(thread: *Record) void {
    thread.native = .{ .id = c.pthread_self() };
    const memory = c.mmap(null, signal_stack_size, .{ .READ = true, .WRITE = true }, .{ .TYPE = .PRIVATE, .ANONYMOUS = true }, -1, 0);
    if (memory != c.MAP_FAILED) {
        thread.native.signal_stack = @ptrCast(@alignCast(memory));
        _ = c.sigaltstack(&.{ .sp = @ptrCast(memory), .size = signal_stack_size, .flags = 0 }, null);
    }
    var wanted: c.sigset_t = undefined;
    _ = c.sigemptyset(&wanted);
    _ = c.sigaddset(&wanted, nudge_signal);
    _ = c.pthread_sigmask(c.SIG.UNBLOCK, &wanted, &thread.native.mask);
    _ = c.sigdelset(&thread.native.mask, nudge_signal);
    _ = c.pthread_setspecific(key, thread);
}

pub fn detach(thread: *Record) void {
    _ = c.pthread_setspecific(key, null);
    const memory = thread.native.signal_stack orelse return;
    const disable = if (is_linux) 2 else 4;
    if (c.sigaltstack(&.{ .sp = memory, .size = signal_stack_size, .flags = disable }, null) == 0) _ = c.munmap(memory, signal_stack_size);
}

fn threadEnds(thread: *anyopaque) callconv(.c) void {
    Record.end(@ptrCast(@alignCast(thread)));
}

pub fn nudge(thread: *Record) void {
    _ = c.pthread_kill(thread.native.id, nudge_signal);
}

pub fn sleepMillisecond() void {
    _ = c.nanosleep(&.{ .sec = 0, .nsec = std.time.ns_per_ms }, null);
}

pub fn milliseconds() u64 {
    var now: c.timespec = undefined;
    _ = c.clock_gettime(.MONOTONIC, &now);
    return @intCast(now.sec * std.time.ms_per_s + @divTrunc(now.nsec, std.time.ns_per_ms));
}

pub const explainAbort = aborts.explanation;

/// On macOS, `abort` has blocked every other signal.
pub fn recoverFromAbort(thread: *Record) void {
    var during: c.sigset_t = undefined;
    _ = c.pthread_sigmask(c.SIG.SETMASK, &thread.native.mask, &during);
}

/// Gives `decide` the registers that this function's caller will go on with.
pub noinline fn withOwnRegisters(thread: *Record, comptime decide: fn (*Record, Registers) bool) bool {
    const record: *const [2]usize = @ptrFromInt(@frameAddress());
    var words = [_]usize{ @returnAddress(), @frameAddress() + @sizeOf(@TypeOf(record.*)), record[0], 0 };
    return @call(.never_tail, decide, .{ thread, Registers.at(&words, if (is_x86) &.{ 0, 8, 16 } else &.{ 0, 8, 16, 24 }) });
}

fn handle(signal: c.SIG, info: *const c.siginfo_t, context: ?*anyopaque) callconv(.c) void {
    const errno = c._errno().*;
    const ours = if (Record.inCall()) |thread| take(thread, signal, info, registersOf(context.?)) else false;
    c._errno().* = errno;
    if (!ours) passOn(signal, info, context);
}

fn take(thread: *Record, signal: c.SIG, info: *const c.siginfo_t, registers: Registers) bool {
    if (signal == nudge_signal) {
        _ = halt.onNudge(thread, registers);
        return thread.mustStop();
    }
    if (signal == .ABRT) return halt.onAbort(thread, registers);
    // Someone sent it. On macOS the code does not tell: Apple silicon's trap has the same zero.
    if (is_linux and info.code <= 0) return false;
    // There the system's libraries trap when they find their own state corrupt, the heap's too.
    if (!is_linux and signal == .TRAP and code.ownerOf(registers.pc.*) == .system) return false;
    if (thread.native.escape) |escape| {
        thread.native.escape = null;
        _longjmp(escape, 1);
    }
    const address = @intFromPtr(if (is_linux) info.fields.sigfault.addr else info.addr);
    return switch (signal) {
        .ILL, .TRAP => halt.onFault(thread, registers, .@"illegal-instruction", registers.pc.*),
        .FPE => halt.onFault(thread, registers, .arithmetic, registers.pc.*),
        else => {
            const from_kernel = 0x80;
            if (info.code == from_kernel) return halt.onFault(thread, registers, .@"bad-pointer", halt.no_address);
            if (halt.isOverflow(thread, registers, address)) return halt.onFault(thread, registers, .@"stack-overflow", address);
            // All of a loaded file can be read, so what failed there was a write.
            const constant = address != registers.pc.* and imageOf(address) != 0;
            return halt.onFault(thread, registers, if (constant) .@"constant-write" else .@"bad-pointer", address);
        },
    };
}

fn passOn(signal: c.SIG, info: *const c.siginfo_t, context: ?*anyopaque) void {
    const old = &previous[std.mem.findScalar(c.SIG, &signals, signal).?];
    if (old.handler.handler == c.SIG.DFL or old.handler.handler == c.SIG.IGN) {
        if (signal == nudge_signal) return;
        _ = sigaction(signal, old, null);
        _ = c.raise(signal);
    } else if (old.flags & c.SA.SIGINFO != 0) {
        old.handler.sigaction.?(signal, info, context);
    } else {
        old.handler.handler.?(signal);
    }
}

/// By the offsets in each system's `ucontext_t`, or on macOS in the `mcontext` that it points to.
fn registersOf(context: *anyopaque) Registers {
    if (is_linux) return .at(context, if (is_x86) &.{ 168, 160, 120 } else &.{ 440, 432, 416, 424 });
    const machine = @as(*const [7]*anyopaque, @ptrCast(@alignCast(context)))[6];
    return .at(machine, if (is_x86) &.{ 144, 72, 64 } else &.{ 272, 264, 248, 256 });
}

/// Runs `work` inside the handler. Returns false if it faults. The unwinder could not pass our own
/// trampoline, and nothing here is read after the second return of `_setjmp`.
noinline fn attempt(thread: *Record, work: *const fn (usize) void, argument: usize) bool {
    var escape: Escape = undefined;
    if (_setjmp(&escape) != 0) return false;
    const current_escape: *volatile ?*Escape = &thread.native.escape;
    current_escape.* = &escape;
    @call(.never_inline, work, .{argument});
    current_escape.* = null;
    return true;
}

/// Room for any system's `jmp_buf`.
const Escape = [64]usize;
extern "c" fn _setjmp(*Escape) c_int;
extern "c" fn _longjmp(*Escape, c_int) noreturn;

/// A large frame can leave the stack pointer among the guard pages, or below them.
pub fn firstReadable(thread: *Record, from: usize) usize {
    const probe = struct {
        fn read(address: usize) void {
            _ = @as(*const volatile u8, @ptrFromInt(address)).*;
        }
    };
    // Pages that are lent may lie below some that are not.
    const page = std.heap.pageSize();
    var low = from;
    var address = from;
    while (address < @min(thread.stack.high, low + 16 * page)) {
        const readable = attempt(thread, probe.read, address);
        address = (address | (page - 1)) + 1;
        if (!readable) low = address;
    }
    return low;
}

/// Opens the guard page at `address`, unless it is the last.
pub fn lendStack(thread: *Record, address: usize) bool {
    const size = std.heap.pageSize();
    const page = address & ~(size - 1);
    // The C library's own guard page lies below the bounds, and the JVM's lie within.
    if (page + (if (thread.native.lent == null) size else 0) < thread.stack.low) return false;
    if (c.mprotect(@ptrFromInt(page), size, .{ .READ = true, .WRITE = true }) != 0) return false;
    const lent = thread.native.lent orelse rt.stack.Bounds{ .low = page, .high = page };
    thread.native.lent = .{ .low = @min(lent.low, page), .high = @max(lent.high, page + size) };
    return true;
}

pub fn reclaimStack(thread: *Record) void {
    const lent = thread.native.lent orelse return;
    _ = c.mprotect(@ptrFromInt(lent.low), lent.high - lent.low, .{});
    thread.native.lent = null;
}

/// The system moves a thread back onto the instruction of a call that it will restart.
pub fn isWaitingAt(pc: usize) bool {
    if (is_x86) return @as(*align(1) const u16, @ptrFromInt(pc)).* == 0x050f; // syscall
    return @as(*const u32, @ptrFromInt(pc)).* & 0xffe0_001f == 0xd400_0001; // svc
}

/// Tells the loaded file that holds `address` from any other. Zero if there is none.
pub fn imageOf(address: usize) usize {
    if (!is_linux) {
        var place: [4]usize = undefined;
        return if (dladdr(address, &place) == 0) 0 else place[1];
    }
    // Here `dladdr` would wait for a thread that is loading, and would search the symbols.
    var search: [2]usize = .{ address, 0 };
    _ = c.dl_iterate_phdr(searchImage, &search);
    return search[1];
}

fn searchImage(image: *c.dl_phdr_info, _: usize, data: ?*anyopaque) callconv(.c) c_int {
    const search: *[2]usize = @ptrCast(@alignCast(data));
    for (image.phdr[0..image.phnum]) |segment| {
        if (segment.type != .LOAD or search[0] -% image.addr -% segment.vaddr >= segment.memsz) continue;
        search[1] = @intFromPtr(image.phdr);
        return 1;
    }
    return 0;
}

/// A handler cannot ask the system, so this goes by the default size of the JVM's block of code.
pub fn mayShareBlock(a: usize, b: usize) bool {
    return @max(a, b) - @min(a, b) < 256 << 20;
}

pub fn imageNamed(name: [*:0]const u8) usize {
    return imageOf(symbol(name));
}

/// Zero if no library exports it.
pub fn symbol(name: [*:0]const u8) usize {
    const anywhere: ?*anyopaque = if (is_linux) null else @ptrFromInt(std.math.maxInt(usize) - 1);
    return @intFromPtr(c.dlsym(anywhere, name));
}

/// The start of the exported function that holds `address`, or zero.
pub fn functionOf(address: usize) usize {
    var place: [4]usize = undefined;
    return if (dladdr(address, &place) == 0) 0 else place[3];
}

extern "c" fn dladdr(address: usize, place: *[4]usize) c_int;

pub fn unwind(frames: *Frames, registers: Registers) void {
    if (unwinder.backtrace == null) return;
    var walk: unwinder.Walk = .{ .frames = frames, .stopped_at = registers.pc.* };
    _ = attempt(current().?, unwinder.run, @intFromPtr(&walk));
}

/// GCC's, if the machine has it. On macOS all code has frame pointers.
const unwinder = struct {
    const Step = fn (context: *anyopaque, *Walk) callconv(.c) c_int;
    const Getter = fn (context: *anyopaque) callconv(.c) usize;
    const Walk = struct { frames: *Frames, stopped_at: usize, past_handler: bool = false };

    var backtrace: ?*const fn (*const Step, *Walk) callconv(.c) c_int = null;
    var pcOf: *const Getter = undefined;
    var spOf: *const Getter = undefined;
    var registerOf: *const fn (context: *anyopaque, number: c_int) callconv(.c) usize = undefined;

    /// As DWARF numbers it.
    const frame_pointer = if (is_x86) 6 else 29;

    fn load() void {
        if (!is_linux) return;
        const library = c.dlopen("libgcc_s.so.1", .{ .NOW = true }) orelse return;
        pcOf = @ptrCast(@alignCast(c.dlsym(library, "_Unwind_GetIP") orelse return));
        spOf = @ptrCast(@alignCast(c.dlsym(library, "_Unwind_GetCFA") orelse return));
        registerOf = @ptrCast(@alignCast(c.dlsym(library, "_Unwind_GetGR") orelse return));
        backtrace = @ptrCast(@alignCast(c.dlsym(library, "_Unwind_Backtrace") orelse return));
        // Its first run takes locks.
        _ = backtrace.?(stop, undefined);
    }

    fn run(walk: usize) void {
        _ = backtrace.?(step, @ptrFromInt(walk));
    }

    fn step(context: *anyopaque, walk: *Walk) callconv(.c) c_int {
        if (!walk.past_handler) {
            walk.past_handler = pcOf(context) == walk.stopped_at;
            return 0;
        }
        if (!walk.frames.add(pcOf(context), spOf(context))) return 1;
        walk.frames.fp = registerOf(context, frame_pointer);
        return 0;
    }

    fn stop(_: *anyopaque, _: *Walk) callconv(.c) c_int {
        return 1;
    }
};
