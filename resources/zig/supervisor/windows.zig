//! Exceptions, on Windows. A vectored handler sees each before the JVM does, and another thread is
//! stopped by suspending it.

const builtin = @import("builtin");
const Frames = @import("Frames.zig");
const Record = @import("Thread.zig");
const halt = @import("halt.zig");
const Registers = @import("system.zig").Registers;

const is_x86 = builtin.cpu.arch == .x86_64;

pub const Thread = struct { handle: usize = 0 };

pub const landmarks = [_][*:0]const u8{ "ntdll.dll", "kernel32.dll", "kernelbase.dll", "ucrtbase.dll" };
pub const jvm_landmark = "jvm.dll";

/// `CONTEXT`.
const Context = extern struct {
    bytes: [if (is_x86) 1232 else 912]u8 align(16),

    /// Asks for the control and integer registers.
    fn request(context: *Context) void {
        const flags: *u32 = @ptrCast(@alignCast(&context.bytes[if (is_x86) 0x30 else 0]));
        flags.* = (if (is_x86) 0x10_0000 else 0x40_0000) | 3;
    }

    fn registers(context: *Context) Registers {
        return .at(context, if (is_x86) &.{ 0xf8, 0x98, 0xa0 } else &.{ 0x108, 0x100, 0xf0, 0xf8 });
    }
};

/// `EXCEPTION_POINTERS`.
const Exception = extern struct {
    record: *const extern struct { code: u32, flags: u32, nested: usize, at: usize, count: u32, access: usize, address: usize },
    context: *Context,
};

const guarded_read_write = 0x104;

const sigabrt = 22;

var slot: u32 = undefined;
var previous_on_abort: usize = 0;

pub fn install() bool {
    slot = FlsAlloc(threadEnds);
    if (slot == ~@as(u32, 0) or AddVectoredExceptionHandler(1, handle) == 0) return false;
    previous_on_abort = signal(sigabrt, handleAbort);
    return true;
}

pub fn current() ?*Record {
    const last = GetLastError();
    defer SetLastError(last);
    return FlsGetValue(slot);
}

pub fn attach(thread: *Record) void {
    const suspend_and_context = 0x2 | 0x8 | 0x10;
    thread.native.handle = OpenThread(suspend_and_context, 0, GetCurrentThreadId());
    _ = FlsSetValue(slot, thread);
    if (thread.parent != null) leaveRoomForHandler(thread.stack.low);
}

/// The JVM does this for its own threads. Zig commits all of a stack, which leaves it no guard page.
fn leaveRoomForHandler(stack_low: usize) void {
    const room = 32 * 1024;
    var in_out: u32 = room;
    _ = SetThreadStackGuarantee(&in_out);
    if (@frameAddress() - stack_low > 4 * room) _ = VirtualProtect(stack_low + 2 * room, 1, guarded_read_write, &in_out);
}

pub fn detach(thread: *Record) void {
    _ = FlsSetValue(slot, null);
    _ = CloseHandle(thread.native.handle);
}

/// At the process's exit, the thread that held the lock may be gone.
fn threadEnds(thread: ?*Record) callconv(.winapi) void {
    if (RtlDllShutdownInProgress() == 0) Record.end(thread orelse return);
}

pub fn nudge(thread: *Record) void {
    if (SuspendThread(thread.native.handle) == ~@as(u32, 0)) return;
    defer _ = ResumeThread(thread.native.handle);
    var context: Context = undefined;
    context.request();
    if (GetThreadContext(thread.native.handle, &context) == 0) return;
    const registers = context.registers();
    const before = .{ registers.pc.*, (registers.lr orelse registers.pc).* };
    _ = halt.onNudge(thread, registers);
    if (registers.pc.* != before[0] or (registers.lr orelse registers.pc).* != before[1]) _ = SetThreadContext(thread.native.handle, &context);
}

pub fn sleepMillisecond() void {
    Sleep(1);
}

pub fn milliseconds() u64 {
    return GetTickCount64();
}

/// A corrupt heap is an exception of its own here, which no handler sees.
pub fn explainAbort(_: usize, _: *const Frames) ?[]const u8 {
    return "";
}

/// The C runtime forgets a handler as it calls it.
pub fn recoverFromAbort(_: *Record) void {
    _ = signal(sigabrt, handleAbort);
}

fn handleAbort(number: c_int) callconv(.c) void {
    if (Record.inCall()) |thread| halt.endHereIf(thread, halt.onAbort);
    // Below this are `SIG_DFL`, `SIG_IGN` and their like.
    if (previous_on_abort > 0xffff) @as(*const @TypeOf(handleAbort), @ptrFromInt(previous_on_abort))(number);
}

pub noinline fn withOwnRegisters(thread: *Record, comptime decide: fn (*Record, Registers) bool) bool {
    var context: Context = undefined;
    RtlCaptureContext(&context);
    return @call(.never_tail, decide, .{ thread, context.registers() });
}

fn handle(exception: *const Exception) callconv(.winapi) c_long {
    const go_on = -1;
    const search_on = 0;
    const thread = Record.inCall() orelse return search_on;
    const registers = exception.context.registers();
    const record = exception.record;
    const cause: halt.Cause, const address = switch (record.code) {
        0xc000_00fd => .{ .@"stack-overflow", if (record.count > 1) record.address else registers.sp.* },
        0xc000_0005, 0xc000_0006, 0x8000_0001 => .{ causeOfAccess(thread, registers, record.access, record.address), record.address },
        0xc000_001d, 0xc000_0096, 0x8000_0003 => .{ .@"illegal-instruction", record.at },
        0xc000_0094, 0xc000_0095 => .{ .arithmetic, record.at },
        else => return search_on,
    };
    return if (halt.onFault(thread, registers, cause, address)) go_on else search_on;
}

fn causeOfAccess(thread: *Record, registers: Registers, access: usize, address: usize) halt.Cause {
    const write = 1;
    // A large frame's probes run far ahead of the stack pointer.
    if (halt.isOverflow(thread, registers, address) or thread.stack.contains(address)) return .@"stack-overflow";
    return if (access == write and imageOf(address) != 0) .@"constant-write" else .@"bad-pointer";
}

/// Every large frame probes its pages before it moves the stack pointer.
pub fn firstReadable(_: *Record, from: usize) usize {
    return from;
}

/// The system has opened the guard page already.
pub fn lendStack(thread: *Record, address: usize) bool {
    return address >= thread.stack.low + 2 * 4096;
}

/// A guard page serves only once, so the system's is set again, and the JVM's four.
pub fn reclaimStack(thread: *Record) void {
    _ = _resetstkoflw();
    var old: u32 = undefined;
    if (thread.parent == null) _ = VirtualProtect(thread.stack.low, 4 * 4096, guarded_read_write, &old);
}

/// New registers take effect only when the wait is over, and so would gain nothing.
pub fn isWaitingAt(_: usize) bool {
    return false;
}

pub fn imageOf(address: usize) usize {
    var base: usize = 0;
    return RtlPcToFileHeader(address, &base);
}

pub fn mayShareBlock(a: usize, b: usize) bool {
    return blockOf(a) == blockOf(b);
}

/// The `AllocationBase` of a `MEMORY_BASIC_INFORMATION`.
fn blockOf(address: usize) usize {
    var region: [6]usize = undefined;
    return if (VirtualQuery(address, &region, @sizeOf(@TypeOf(region))) == 0) 0 else region[1];
}

pub fn imageNamed(name: [*:0]const u8) usize {
    return GetModuleHandleA(name);
}

pub fn unwind(frames: *Frames, stopped: Registers) void {
    var context = @as(*const Context, @ptrCast(@alignCast(stopped.context))).*;
    const registers = context.registers();
    while (frames.stack.contains(registers.sp.*)) {
        var unused: [3]usize = undefined;
        if (RtlLookupFunctionEntry(registers.pc.*, &unused[0], null)) |function| {
            _ = RtlVirtualUnwind(0, unused[0], registers.pc.*, function, &context, &unused[1], &unused[2], null);
        } else if (frames.len > 0) {
            return;
        } else if (registers.lr) |lr| {
            registers.pc.* = lr.*;
        } else {
            registers.pc.* = @as(*const usize, @ptrFromInt(registers.sp.*)).*;
            registers.sp.* += @sizeOf(usize);
        }
        // The guard's trampoline keeps 32 bytes below its seal, and has no unwind information.
        const is_last = is_x86 and registers.sp.* + 32 == frames.stack.high;
        if (!frames.add(registers.pc.*, registers.sp.*)) return;
        frames.fp = registers.fp.*;
        if (is_last) frames.end = .guard;
        if (is_last) return;
    }
}

extern "c" fn _resetstkoflw() c_int;
extern "c" fn signal(c_int, *const @TypeOf(handleAbort)) usize;
extern "kernel32" fn AddVectoredExceptionHandler(first: u32, *const @TypeOf(handle)) callconv(.winapi) usize;
extern "kernel32" fn CloseHandle(usize) callconv(.winapi) c_int;
extern "kernel32" fn FlsAlloc(*const @TypeOf(threadEnds)) callconv(.winapi) u32;
extern "kernel32" fn FlsGetValue(u32) callconv(.winapi) ?*Record;
extern "kernel32" fn FlsSetValue(u32, ?*Record) callconv(.winapi) c_int;
extern "kernel32" fn GetCurrentThreadId() callconv(.winapi) u32;
extern "kernel32" fn GetLastError() callconv(.winapi) u32;
extern "kernel32" fn GetModuleHandleA([*:0]const u8) callconv(.winapi) usize;
extern "kernel32" fn GetThreadContext(usize, *Context) callconv(.winapi) c_int;
extern "kernel32" fn GetTickCount64() callconv(.winapi) u64;
extern "kernel32" fn OpenThread(access: u32, inherit: c_int, id: u32) callconv(.winapi) usize;
extern "kernel32" fn ResumeThread(usize) callconv(.winapi) u32;
extern "kernel32" fn SetLastError(u32) callconv(.winapi) void;
extern "kernel32" fn SetThreadContext(usize, *const Context) callconv(.winapi) c_int;
extern "kernel32" fn SetThreadStackGuarantee(*u32) callconv(.winapi) c_int;
extern "kernel32" fn Sleep(milliseconds: u32) callconv(.winapi) void;
extern "kernel32" fn SuspendThread(usize) callconv(.winapi) u32;
extern "kernel32" fn VirtualProtect(address: usize, len: usize, protection: u32, old: *u32) callconv(.winapi) c_int;
extern "kernel32" fn VirtualQuery(address: usize, region: *[6]usize, size: usize) callconv(.winapi) usize;
extern "ntdll" fn RtlCaptureContext(*Context) callconv(.winapi) void;
extern "ntdll" fn RtlDllShutdownInProgress() callconv(.winapi) u8;
extern "ntdll" fn RtlLookupFunctionEntry(pc: usize, base: *usize, ?*anyopaque) callconv(.winapi) ?*anyopaque;
extern "ntdll" fn RtlPcToFileHeader(pc: usize, base: *usize) callconv(.winapi) usize;
extern "ntdll" fn RtlVirtualUnwind(u32, base: usize, pc: usize, *anyopaque, *Context, *usize, *usize, ?*anyopaque) callconv(.winapi) usize;
