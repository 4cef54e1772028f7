//! Errors that travel between libraries. The JVM has those that exchange handles number their errors
//! alike, but a later build may have more of them than an earlier one.

const std = @import("std");

/// Set by the JVM, to `cljzig.library.ErrorNumbers`' table: a count, then the address of each name.
pub var shared_names: ?[*]const usize = null;

/// `@errorName`, also for an error that this library has never heard of. `cljzig.build.Survey`
/// knows this function by name.
pub noinline fn nameOf(err: anyerror) []const u8 {
    @setRuntimeSafety(false);
    const number = @intFromError(err);
    const table = shared_names orelse return @errorName(err);
    if (number > @atomicLoad(usize, &table[0], .acquire)) return @errorName(err);
    const name: [*]const u8 = @ptrFromInt(table[number]);
    var len: usize = 0;
    while (name[len] != 0) len += 1;
    return name[0..len];
}

/// Mirrored by `cljzig.library.Carrying`.
pub const Carrying = enum(u64) { no, perhaps, yes };

/// Whether an error can be had from a `T`: as a value, behind a pointer, or by calling something.
pub fn carriedBy(comptime T: type) Carrying {
    @setEvalBranchQuota(10_000_000);
    var search: Search = .{};
    if (@typeInfo(T) != .@"opaque" and !search.finds(T)) return .no;
    // The compiler lists its errors only for a library that names one.
    _ = &nameOf;
    return if (@typeInfo(T) == .@"opaque") .perhaps else .yes;
}

const Search = struct {
    seen: []const type = &.{},

    fn finds(comptime search: *Search, comptime T: type) bool {
        switch (@typeInfo(T)) {
            .error_set, .error_union => return true,
            inline .pointer, .array, .optional => |holder| return search.finds(holder.child),
            .@"fn" => |function| {
                for (function.params) |parameter| if (search.finds(parameter.type orelse void)) return true;
                return search.finds(function.return_type orelse void);
            },
            .@"struct", .@"union" => {
                for (search.seen) |Seen| if (Seen == T) return false;
                search.seen = search.seen ++ .{T};
                for (std.meta.fieldNames(T)) |name| if (search.finds(@FieldType(T, name))) return true;
                return false;
            },
            else => return false,
        }
    }
};

test "a type carries errors in its fields, its pointers and its functions" {
    const Node = struct { next: ?*@This(), failure: ?anyerror };
    inline for (.{ Node, std.Io.Reader, [2]*const fn (error{A}) void }) |T| {
        try std.testing.expectEqual(.yes, comptime carriedBy(T));
    }
    try std.testing.expectEqual(.no, comptime carriedBy(struct { next: ?*@This(), gpa: std.mem.Allocator }));
    try std.testing.expectEqual(.perhaps, comptime carriedBy(anyopaque));
}
