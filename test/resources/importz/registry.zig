//! State that `keepers.zig` reaches only through this file.

const std = @import("std");

var names: std.ArrayList([]const u8) = .empty;

pub fn add(gpa: std.mem.Allocator, name: []const u8) !void {
    try names.append(gpa, name);
}

pub fn at(index: usize) []const u8 {
    return names.items[index];
}
