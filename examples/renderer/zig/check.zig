//! What makes a scene impossible to draw.

const std = @import("std");
const Writer = std.Io.Writer;

const longest_side = 4096;
const farthest = 1e6;

/// A line for each problem, and so nothing for a good scene.
pub fn scene(arena: std.mem.Allocator, subject: anytype) error{OutOfMemory}![]u8 {
    var report: Writer.Allocating = .init(arena);
    describe(&report.writer, subject) catch return error.OutOfMemory;
    return report.written();
}

fn describe(report: *Writer, subject: anytype) Writer.Error!void {
    inline for (.{ "width", "height" }) |side| {
        const size = @field(subject, side);
        if (size == 0 or size > longest_side) {
            try report.print(side ++ " is {d}, and must be from 1 to {d}\n", .{ size, longest_side });
        }
    }
    for (subject.layers, 0..) |layer, i| {
        for ([_]?[]const u8{ shapeProblem(layer.shape), paintProblem(layer.paint) }) |problem| {
            try report.print("layer {d}: {s}\n", .{ i, problem orelse continue });
        }
    }
}

fn shapeProblem(shape: anytype) ?[]const u8 {
    return switch (shape) {
        .circle => |circle| radiusProblem(circle.radius) orelse placeProblem(&circle.center),
        .box => |box| radiusProblem(box.radius) orelse placeProblem(&(box.from ++ box.to)),
        .polygon => |polygon| if (polygon.points.len < 6 or polygon.points.len % 2 != 0)
            "a polygon needs an x and a y for three or more corners"
        else
            placeProblem(polygon.points),
    };
}

fn paintProblem(paint: anytype) ?[]const u8 {
    return switch (paint) {
        .solid => null,
        .linear => |linear| if (linear.colors.len < 2)
            "a gradient needs two or more colors"
        else
            placeProblem(&(linear.from ++ linear.to)),
    };
}

fn radiusProblem(radius: f32) ?[]const u8 {
    return if (radius >= 0 and radius <= farthest) null else "a radius must be from 0 to a million";
}

fn placeProblem(coordinates: []const f32) ?[]const u8 {
    for (coordinates) |coordinate| {
        // Negated, so that NaN is refused too.
        if (!(@abs(coordinate) <= farthest)) return "a coordinate must be within a million of 0";
    }
    return null;
}
