//! Stands in for the system's function that starts a thread, so that the supervisor learns which
//! call a thread belongs to. The linker drops it from a library that starts none.

const builtin = @import("builtin");
const guard = @import("guard.zig");
const heap = @import("heap.zig");
const precompiled = @import("precompiled.zig");

pub const Start = extern struct { function: *const fn (usize) callconv(.c) usize, argument: usize };

const name = if (builtin.os.tag == .windows) "NtCreateThreadEx" else "pthread_create";

pub fn captureStarts() void {
    @export(if (builtin.os.tag == .windows) &ntCreateThreadEx else &pthreadCreate, .{ .name = name, .visibility = .hidden });
}

const Function = @FieldType(Start, "function");

noinline fn pthreadCreate(thread: usize, attributes: usize, function: Function, argument: usize) callconv(.c) c_int {
    return create(@TypeOf(pthreadCreate), .{ thread, attributes }, .{ .function = function, .argument = argument }, .{});
}

noinline fn ntCreateThreadEx(a: usize, b: usize, c: usize, d: usize, function: Function, argument: usize, e: usize, f: usize, g: usize, h: usize, i: usize) callconv(.c) c_int {
    return create(@TypeOf(ntCreateThreadEx), .{ a, b, c, d }, .{ .function = function, .argument = argument }, .{ e, f, g, h, i });
}

inline fn create(comptime F: type, before: anytype, asked: Start, after: anytype) c_int {
    @setRuntimeSafety(false);
    // An interrupt must not leave the supervisor waiting for a thread that never starts.
    var hold: guard.Hold = .{};
    hold.raise();
    defer hold.lower();
    const original: *const F = @ptrCast(@alignCast(heap.find("ntdll.dll", name)));
    var start = asked;
    const adopted = if (precompiled.supervisor()) |s| s.adopt(&start) else false;
    const status = @call(.auto, original, before ++ .{ start.function, start.argument } ++ after);
    if (status != 0 and adopted) precompiled.supervisor().?.disown(&start);
    return status;
}
