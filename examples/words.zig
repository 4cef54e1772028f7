const std = @import("std");

/// Capitalises the first `limit` words, or all.
pub fn titleCase(gpa: std.mem.Allocator, text: []const u8, limit: ?u8) ![]u8 {
    const result = try gpa.dupe(u8, text);
    var words = std.mem.tokenizeScalar(u8, text, ' ');
    for (0..limit orelse text.len) |_| {
        const word = words.next() orelse break;
        result[word.ptr - text.ptr] = std.ascii.toUpper(word[0]);
    }
    return result;
}

pub fn longest(words: []const []const u8) ?usize {
    if (words.len == 0) return null;
    var most: usize = 0;
    for (words) |word| most = @max(most, word.len);
    return most;
}
