//! Writes values of any type field by field, and reads them back.

const std = @import("std");

/// Fills `out`, and returns the checksum of what it meant to write.
pub fn write(out: anytype, seed: u64) u64 {
    var writer: Writer = .{ .state = seed };
    writer.fill(out);
    return writer.sum.value;
}

pub fn read(value: anytype) u64 {
    var sum: Checksum = .{};
    sum.visit(value);
    return sum.value;
}

const Checksum = struct {
    value: u64 = 0,

    fn add(sum: *Checksum, n: i128) void {
        sum.value = (sum.value ^ @as(u64, @truncate(@as(u128, @bitCast(n ^ n >> 64))))) *% 0x9e3779b97f4a7c15 +% 1;
    }

    fn visit(sum: *Checksum, pointer: anytype) void {
        const T = @TypeOf(pointer.*);
        switch (@typeInfo(T)) {
            .int => sum.add(pointer.*),
            .bool => sum.add(@intFromBool(pointer.*)),
            .array => for (pointer) |*element| sum.visit(element),
            .vector => |vector| sum.visit(&@as([vector.len]vector.child, pointer.*)),
            .optional => if (pointer.*) |*present| sum.visit(present),
            .@"struct" => inline for (comptime std.meta.fieldNames(T)) |name| sum.visit(&@field(pointer, name)),
            .@"union" => switch (pointer.*) {
                inline else => |*payload| sum.visit(payload),
            },
            else => comptime unreachable,
        }
    }
};

const Writer = struct {
    state: u64,
    sum: Checksum = .{},

    fn next(writer: *Writer) u64 {
        writer.state = writer.state *% 6364136223846793005 +% 1442695040888963407;
        return std.math.rotr(u64, writer.state, 33);
    }

    fn fill(writer: *Writer, out: anytype) void {
        const T = @TypeOf(out.*);
        switch (@typeInfo(T)) {
            .int => {
                const wide = @as(u128, writer.next()) << 64 | writer.next();
                const n: T = @bitCast(@as(@Int(.unsigned, @bitSizeOf(T)), @truncate(wide)));
                writer.sum.add(n);
                out.* = n;
            },
            .bool => {
                out.* = writer.next() % 2 == 0;
                writer.sum.add(@intFromBool(out.*));
            },
            .array => for (out) |*element| writer.fill(element),
            .vector => |vector| out.* = writer.make([vector.len]vector.child),
            .optional => |optional| out.* = if (writer.next() % 4 == 0) null else writer.make(optional.child),
            .@"struct" => |info| {
                if (info.layout == .@"packed") out.* = .{};
                inline for (comptime std.meta.fieldNames(T)) |name| writer.fill(&@field(out, name));
            },
            .@"union" => out.* = if (writer.next() % 2 == 0) .{ .f0 = writer.make(@FieldType(T, "f0")) } else .{ .f1 = writer.make(@FieldType(T, "f1")) },
            else => comptime unreachable,
        }
    }

    fn make(writer: *Writer, comptime T: type) T {
        var value: T = undefined;
        writer.fill(&value);
        return value;
    }
};
