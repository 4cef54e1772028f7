//! clj-zig: renderer.core

const std = @import("std");
const raster = @import("raster");

pub fn render(scene: Scene, arena: std.mem.Allocator) RenderResult {
    var result: RenderResult = .{
        .status = .oom,
        .width = scene.width,
        .height = scene.height,
        .media_type = "",
        .diagnostics = "",
        .bytes = &.{},
    };
    switch (raster.render(arena, scene) catch return result) {
        .png => |bytes| {
            result.status = .ok;
            result.media_type = "image/png";
            result.bytes = bytes;
        },
        .invalid => |diagnostics| {
            result.status = .invalid;
            result.diagnostics = diagnostics;
        },
    }
    return result;
}
