//! The bodies that clj-zig, the floor and JNA all call.

const std = @import("std");
const heap = std.heap.c_allocator;

pub const Counter = struct { total: i64 = 0 };

pub fn add(a: i64, b: i64) i64 {
    return a + b;
}

pub fn other(status: anytype) @TypeOf(status) {
    return if (status == .ok) .invalid else .ok;
}

pub fn open() *Counter {
    const counter = heap.create(Counter) catch @panic("out of memory");
    counter.* = .{};
    return counter;
}

pub fn peek(counter: *Counter) i64 {
    return counter.total;
}

pub fn midpoint(a: anytype, b: @TypeOf(a)) @TypeOf(a) {
    return .{ .x = (a.x + b.x) / 2, .y = (a.y + b.y) / 2 };
}

pub fn copy(text: []const u8) []u8 {
    return heap.dupe(u8, text) catch @panic("out of memory");
}

pub fn report(comptime Report: type, size: u32) Report {
    const payload: [64]u8 = @splat(7);
    return .{ .status = .ok, .media_type = copy("image/png"), .bytes = copy(payload[0..size]) };
}

pub fn sum(xs: []const f64) f64 {
    @setFloatMode(.optimized);
    var total: f64 = 0;
    for (xs) |x| total += x;
    return total;
}

/// Changes every element, which leaves the most to be copied back.
pub fn negate(xs: []f64) void {
    for (xs) |*x| x.* = -x.*;
}

const Lanes = @Vector(16, f64);

pub fn vectorSum(xs: []const f64) f64 {
    const whole = xs.len - xs.len % 16;
    var lanes: Lanes = @splat(0);
    for (0..whole / 16) |i| lanes += xs[16 * i ..][0..16].*;
    return @reduce(.Add, lanes) + sum(xs[whole..]);
}

pub fn scale(xs: []f64, by: f64) void {
    const whole = xs.len - xs.len % 16;
    for (0..whole / 16) |i| xs[16 * i ..][0..16].* = xs[16 * i ..][0..16].* * @as(Lanes, @splat(by));
    for (xs[whole..]) |*x| x.* *= by;
}

pub fn iota(count: usize) []i64 {
    const xs = heap.alloc(i64, count) catch @panic("out of memory");
    for (xs, 0..) |*x, i| x.* = @intCast(i);
    return xs;
}

pub fn diagonal(comptime Point: type, count: usize) []Point {
    const points = heap.alloc(Point, count) catch @panic("out of memory");
    for (points, 0..) |*point, i| point.* = .{ .x = @floatFromInt(i), .y = @floatFromInt(i) };
    return points;
}

pub fn moment(points: anytype) f64 {
    var total: f64 = 0;
    for (points) |point| total += point.x * point.y;
    return total;
}

pub fn range(comptime Range: type, end: i64) *Range {
    const iterator = heap.create(Range) catch @panic("out of memory");
    iterator.* = .{ .at = 0, .end = end };
    return iterator;
}

pub fn next(iterator: anytype) ?i64 {
    if (iterator.at == iterator.end) return null;
    iterator.at += 1;
    return iterator.at - 1;
}

pub fn sumOf(f: anytype, count: i64) i64 {
    var total: i64 = 0;
    var i: i64 = 0;
    while (i < count) : (i += 1) total += f(i);
    return total;
}
