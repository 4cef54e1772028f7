//! The same bodies, as one would export them to C by hand.

const std = @import("std");
const shapes = @import("shapes");

const Status = enum(i32) { ok, invalid };
const Point = extern struct { x: f64, y: f64 };
const Range = extern struct { at: i64, end: i64 };
const Report = struct { status: Status, media_type: []u8, bytes: []u8 };
const Span = extern struct {
    ptr: *anyopaque,
    len: usize,

    fn of(slice: anytype) Span {
        return .{ .ptr = slice.ptr, .len = slice.len };
    }
};
const WireReport = extern struct { status: Status, media_type: Span, bytes: Span };

export fn add(a: i64, b: i64) i64 {
    return shapes.add(a, b);
}

export fn other(status: Status) Status {
    return shapes.other(status);
}

export fn counter() *shapes.Counter {
    return shapes.open();
}

export fn peek(c: *shapes.Counter) i64 {
    return shapes.peek(c);
}

export fn midpoint(a: *const Point, b: *const Point, out: *Point) void {
    out.* = shapes.midpoint(a.*, b.*);
}

export fn copy(text: [*]const u8, len: usize, out: *Span) void {
    out.* = .of(shapes.copy(text[0..len]));
}

export fn release(memory: *anyopaque) void {
    std.c.free(memory);
}

export fn report(size: u32, out: *WireReport) void {
    const r = shapes.report(Report, size);
    out.* = .{ .status = r.status, .media_type = .of(r.media_type), .bytes = .of(r.bytes) };
}

export fn releaseReport(r: *const WireReport) void {
    std.c.free(r.media_type.ptr);
    std.c.free(r.bytes.ptr);
}

export fn sum(xs: [*]const f64, len: usize) f64 {
    return shapes.sum(xs[0..len]);
}

export fn vectorSum(xs: [*]const f64, len: usize) f64 {
    return shapes.vectorSum(xs[0..len]);
}

export fn scale(xs: [*]f64, len: usize, by: f64) void {
    shapes.scale(xs[0..len], by);
}

export fn negate(xs: [*]f64, len: usize) void {
    shapes.negate(xs[0..len]);
}

export fn iota(count: usize, out: *Span) void {
    out.* = .of(shapes.iota(count));
}

export fn diagonal(count: usize, out: *Span) void {
    out.* = .of(shapes.diagonal(Point, count));
}

export fn moment(points: [*]const Point, len: usize) f64 {
    return shapes.moment(points[0..len]);
}

export fn range(end: i64) *Range {
    return shapes.range(Range, end);
}

export fn next(iterator: *Range, out: *i64) bool {
    out.* = shapes.next(iterator) orelse return false;
    return true;
}

export fn sumOf(f: *const fn (i64) callconv(.c) i64, count: i64) i64 {
    return shapes.sumOf(f, count);
}
