//! Ordinary Zig, which knows nothing of Clojure.

const std = @import("std");
const Allocator = std.mem.Allocator;

/// How deep a tree may be.
pub const max_depth = 4 * 3;
pub const KV_FULL: c_int = -3;
pub const greeting = "grüß \"dich\"\n";
pub const ratio: f32 = 0.25;
pub const primes = [_]u8{ 2, 3, 5 };
pub const default_shape: Shape = .{ .circle = 1.5 };
pub const no_shape: Shape = .nothing;
pub var calls: u32 = 0;
pub const Year = u16;
pub const Size = enum { very_small, large };

pub const Point = struct {
    visible: bool = true,
    x: f64,
    y_offset: f64 = 0.5,
    size: Size = .large,

    pub const origin: Point = .{ .x = 0, .y_offset = 0 };

    /// Scales both coordinates.
    pub fn scaledBy(self: Point, byFactor: f64) Point {
        return .{ .visible = self.visible, .x = self.x * byFactor, .y_offset = self.y_offset * byFactor, .size = self.size };
    }

    pub fn sum(self: *const Point) f64 {
        return self.x + self.y_offset;
    }

    pub fn hide(self: *Point) void {
        self.visible = false;
    }
};

pub const Spot = Point;

const Kind = enum(u8) { circle = 7, named_box = 3, nothing = 9 };

pub const Shape = union(Kind) {
    circle: f64,
    named_box: struct { name: []const u8, name_len: u8 = 0, corner: Point },
    nothing,
};

pub const Flags = packed struct(u8) { is_on: bool = true, level: u3, _: u4 = 0 };

pub const Query = struct {
    title: [:0]const u8 = "untitled",
    limit: ?u32 = 10,
    tags: []const []const u8 = &.{},
    scratch: [2]u8 = undefined,
    id: enum(u32) { _ } = @enumFromInt(4),
};

pub const Words = struct {
    text: []const u8,

    pub fn next(self: *Words) ?[]const u8 {
        if (self.text.len == 0) return null;
        const end = std.mem.indexOfScalar(u8, self.text, ' ') orelse self.text.len;
        defer self.text = self.text[@min(end + 1, self.text.len)..];
        return self.text[0..end];
    }
};

pub const Expr = union(enum) {
    number: i64,
    sum: []const Expr,
    negated: *const Expr,

    pub fn value(expr: Expr) i64 {
        switch (expr) {
            .number => |n| return n,
            .negated => |inner| return -inner.value(),
            .sum => |terms| {
                var sum: i64 = 0;
                for (terms) |term| sum += term.value();
                return sum;
            },
        }
    }
};

fn Pair(comptime T: type) type {
    return struct {
        first: T,
        second: T,

        /// The other way round.
        pub fn swapped(pair: @This()) @This() {
            return .{ .first = pair.second, .second = pair.first };
        }
    };
}

pub const Bytes = Pair(u8);
pub const isDigit = std.ascii.isDigit;

/// Whether the year has 366 days.
/// It knows of centuries.
pub fn isLeap(year: Year) bool {
    calls += 1;
    return year % 4 == 0 and (year % 100 != 0 or year % 400 == 0);
}

pub fn callCount() u32 {
    return calls;
}

pub fn max(a: i32, b: i32) i32 {
    return @max(a, b);
}

pub fn echoShape(shape: Shape) Shape {
    return shape;
}

pub fn echoFlags(flags: Flags) Flags {
    return flags;
}

pub fn echoQuery(query: Query) Query {
    var copy = query;
    copy.scratch = .{ 1, 2 };
    return copy;
}

pub fn total(points: []const Point) f64 {
    var sum: f64 = 0;
    for (points) |point| sum += point.sum();
    return sum;
}

pub fn divide(a: u32, b: u32) error{DivisionByZero}!struct { u32, u32 } {
    return if (b == 0) error.DivisionByZero else .{ a / b, a % b };
}

pub inline fn doubled(lanes: @Vector(2, f32), digits: [2]u21) struct { @Vector(2, f32), [2]u21 } {
    return .{ lanes + lanes, digits };
}

pub fn remainder(a: u32, b: u32, rest: *u32) u32 {
    rest.* = a % b;
    return a / b;
}

pub fn repeated(gpa: Allocator, word: []const u8, times: u8) ![][]u8 {
    const all = try gpa.alloc([]u8, times);
    for (all) |*copy| copy.* = try gpa.dupe(u8, word);
    return all;
}

pub fn copyUpper(io: std.Io, in: *std.Io.Reader, out: *std.Io.Writer) !void {
    _ = io;
    while (in.takeByte()) |byte| try out.writeByte(std.ascii.toUpper(byte)) else |_| {}
}

pub fn countIf(words: []const []const u8, keep: *const fn ([]const u8) error{Stop}!bool) !usize {
    var count: usize = 0;
    for (words) |word| count += @intFromBool(try keep(word));
    return count;
}

pub fn stamp(out: *[2]u8) void {
    out.* = .{ 1, 2 };
}

extern fn defined_nowhere() void;

pub fn unlinked() void {
    defined_nowhere();
}

pub fn print(value: anytype) void {
    value.thisWouldNotCompile();
}

pub fn List(comptime T: type) type {
    return []T;
}

pub fn wide(x: f128) f128 {
    return x;
}

pub fn broken() i32 {
    return "no number";
}

pub inline fn brokenInline() i32 {
    return "no number";
}

pub const removed = @compileError("this is gone");

fn private() void {}
