//! A small anti-aliasing renderer. It knows nothing of Clojure: a scene is any value that has the
//! fields which are read here.

const std = @import("std");
const check = @import("check.zig");
const geometry = @import("geometry.zig");
const paint = @import("paint.zig");
const png = @import("png.zig");

pub const Outcome = union(enum) { png: []u8, invalid: []u8 };

/// Frees nothing, so `arena` should be one.
pub fn render(arena: std.mem.Allocator, scene: anytype) error{OutOfMemory}!Outcome {
    const problems = try check.scene(arena, scene);
    if (problems.len > 0) return .{ .invalid = problems };

    const pixels = try arena.alloc([4]u8, scene.width * scene.height);
    for (pixels, 0..) |*pixel, i| {
        const x: f32 = @floatFromInt(i % scene.width);
        const y: f32 = @floatFromInt(i / scene.width);
        pixel.* = paint.toBytes(colorAt(scene.layers, .{ x + 0.5, y + 0.5 }));
    }
    return .{ .png = try png.encode(arena, scene.width, scene.height, pixels) };
}

fn colorAt(layers: anytype, point: geometry.Point) paint.Color {
    var color = paint.transparent;
    for (layers) |layer| {
        // An edge through the middle of a pixel covers half of it.
        const coverage = std.math.clamp(0.5 - geometry.distance(layer.shape, point), 0, 1);
        if (coverage > 0) color = paint.over(color, paint.at(layer.paint, point), coverage);
    }
    return color;
}
