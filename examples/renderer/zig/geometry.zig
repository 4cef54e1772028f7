//! Shapes as signed distances: how far a point is from the outline, negative inside.

const std = @import("std");

pub const Point = @Vector(2, f32);

pub fn distance(shape: anytype, point: Point) f32 {
    return switch (shape) {
        .circle => |circle| length(point - @as(Point, circle.center)) - circle.radius,
        .box => |box| toBox(box.from, box.to, box.radius, point),
        .polygon => |polygon| toPolygon(polygon.points, point),
    };
}

/// Where `point` falls along the segment, from 0 to 1.
pub fn along(from: Point, to: Point, point: Point) f32 {
    const span = dot(to - from, to - from);
    return if (span == 0) 0 else std.math.clamp(dot(point - from, to - from) / span, 0, 1);
}

fn toBox(from: Point, to: Point, radius: f32, point: Point) f32 {
    const half: Point = @splat(0.5);
    const beyond = @abs(point - (from + to) * half) - @abs(to - from) * half + @as(Point, @splat(radius));
    return length(@max(beyond, Point{ 0, 0 })) + @min(@reduce(.Max, beyond), 0) - radius;
}

fn toPolygon(coordinates: []const f32, point: Point) f32 {
    const corners = std.mem.bytesAsSlice([2]f32, std.mem.sliceAsBytes(coordinates));
    var nearest = std.math.inf(f32);
    var inside = false;
    var from: Point = corners[corners.len - 1];
    for (corners) |corner| {
        const to: Point = corner;
        const edge = to - from;
        nearest = @min(nearest, length(point - from - edge * @as(Point, @splat(along(from, to, point)))));
        // A ray to the right crosses the outline an odd number of times from inside.
        const level = (from[1] > point[1]) != (to[1] > point[1]);
        if (level and point[0] < from[0] + edge[0] * (point[1] - from[1]) / edge[1]) inside = !inside;
        from = to;
    }
    return if (inside) -nearest else nearest;
}

fn dot(a: Point, b: Point) f32 {
    return @reduce(.Add, a * b);
}

fn length(v: Point) f32 {
    return @sqrt(dot(v, v));
}
