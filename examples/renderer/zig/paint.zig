//! Colours, gradients and compositing.

const std = @import("std");
const geometry = @import("geometry.zig");

/// Red, green, blue and alpha from 0 to 1, with the first three multiplied by the last.
pub const Color = @Vector(4, f32);

pub const transparent: Color = @splat(0);

pub fn at(paint: anytype, point: geometry.Point) Color {
    return switch (paint) {
        .solid => |rgba| fromRgba(rgba),
        .linear => |linear| blend(linear.colors, geometry.along(linear.from, linear.to, point)),
    };
}

pub fn over(below: Color, above: Color, coverage: f32) Color {
    return scale(above, coverage) + scale(below, 1 - above[3] * coverage);
}

pub fn toBytes(color: Color) [4]u8 {
    if (color[3] == 0) return @splat(0);
    const straight = Color{ color[0] / color[3], color[1] / color[3], color[2] / color[3], color[3] };
    const bytes: @Vector(4, u8) = @intFromFloat(@min(@round(scale(straight, 255)), @as(Color, @splat(255))));
    return bytes;
}

/// The colour at `t` among two or more that are evenly spaced from 0 to 1.
fn blend(colors: []const u32, t: f32) Color {
    const position = t * @as(f32, @floatFromInt(colors.len - 1));
    const i = @min(@as(usize, @intFromFloat(position)), colors.len - 2);
    const weight = position - @as(f32, @floatFromInt(i));
    return scale(fromRgba(colors[i]), 1 - weight) + scale(fromRgba(colors[i + 1]), weight);
}

fn fromRgba(rgba: u32) Color {
    const bytes: @Vector(4, u8) = std.mem.toBytes(std.mem.nativeToBig(u32, rgba));
    const straight = scale(@floatFromInt(bytes), 1.0 / 255.0);
    return straight * Color{ straight[3], straight[3], straight[3], 1 };
}

fn scale(color: Color, factor: f32) Color {
    return color * @as(Color, @splat(factor));
}
