//! Writes 8-bit RGBA as a PNG.

const std = @import("std");
const flate = std.compress.flate;
const Allocator = std.mem.Allocator;
const Writer = std.Io.Writer;

pub fn encode(arena: Allocator, width: u32, height: u32, pixels: []const [4]u8) error{OutOfMemory}![]u8 {
    // A writer into memory fails for only one reason.
    return write(arena, width, height, pixels) catch error.OutOfMemory;
}

fn write(arena: Allocator, width: u32, height: u32, pixels: []const [4]u8) ![]u8 {
    const bit_depth = 8;
    const rgba = 6;
    var file: Writer.Allocating = .init(arena);
    try file.writer.writeAll("\x89PNG\r\n\x1a\n");
    try chunk(&file.writer, "IHDR", &(bigEndian(width) ++ bigEndian(height) ++ [_]u8{ bit_depth, rgba, 0, 0, 0 }));
    try chunk(&file.writer, "IDAT", try compress(arena, width, pixels));
    try chunk(&file.writer, "IEND", "");
    return file.written();
}

/// Each pixel is stored as its difference from the one to its left, which suits flat colour.
fn compress(arena: Allocator, width: u32, pixels: []const [4]u8) ![]u8 {
    const sub_filter = 1;
    var out: Writer.Allocating = try .initCapacity(arena, 4096);
    var deflate: flate.Compress = try .init(&out.writer, try arena.alloc(u8, flate.max_window_len), .zlib, .best);
    var rows = std.mem.window([4]u8, pixels, width, width);
    while (rows.next()) |row| {
        try deflate.writer.writeByte(sub_filter);
        var left: @Vector(4, u8) = @splat(0);
        for (row) |pixel| {
            const difference: [4]u8 = @as(@Vector(4, u8), pixel) -% left;
            try deflate.writer.writeAll(&difference);
            left = pixel;
        }
    }
    try deflate.finish();
    return out.written();
}

fn chunk(file: *Writer, kind: *const [4]u8, data: []const u8) Writer.Error!void {
    var checksum: std.hash.Crc32 = .init();
    checksum.update(kind);
    checksum.update(data);
    try file.writeInt(u32, @intCast(data.len), .big);
    try file.writeAll(kind);
    try file.writeAll(data);
    try file.writeInt(u32, checksum.final(), .big);
}

fn bigEndian(n: u32) [4]u8 {
    return std.mem.toBytes(std.mem.nativeToBig(u32, n));
}
