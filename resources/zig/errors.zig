//! Errors that travel between libraries. The JVM has those that exchange handles number their errors
//! alike, but a later build may have more of them than an earlier one.

const std = @import("std");
const compat = @import("compat.zig");
const handle = @import("handle.zig");

/// Set by the JVM, to `cljzig.running.library.ErrorNumbers`' table: a count, then the address of each name.
pub var shared_names: ?[*]const usize = null;

/// `@errorName`, also for an error that this library has never heard of. `cljzig.building.artifact.GlobalUsage`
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

/// Mirrored by `cljzig.running.library.HandleContent`.
pub const Carrying = enum(u64) { data = 0, unknown = 2, errors = 3 };

/// The most that can be had from a `T`: as a value, behind a pointer, or by calling something.
pub fn carriedBy(comptime T: type) Carrying {
    @setEvalBranchQuota(10_000_000);
    var search: Search = .{};
    search.visit(T);
    // The compiler lists its errors only for a library that names one.
    if (search.most == .unknown or search.most == .errors) _ = &nameOf;
    return search.most;
}

const Search = struct {
    most: Carrying = .data,
    seen: []const type = &.{},

    fn note(comptime search: *Search, comptime found: Carrying) void {
        if (@intFromEnum(found) > @intFromEnum(search.most)) search.most = found;
    }

    fn visit(comptime search: *Search, comptime T: type) void {
        if (search.most == .errors) return;
        // Its opaque pointer is only for its own functions, which have no errors.
        if (T == std.mem.Allocator) return;
        switch (@typeInfo(T)) {
            .error_set, .error_union => search.note(.errors),
            // The C translator names each opaque type after its tag.
            .@"opaque" => if (std.mem.indexOf(u8, @typeName(T), ".struct_") == null) search.note(.unknown),
            inline .pointer, .array, .optional => |holder| search.visit(holder.child),
            .@"fn" => |function| {
                for (compat.function(T).parameters) |Parameter| search.visit(Parameter orelse void);
                search.visit(function.return_type orelse void);
            },
            .@"struct", .@"union" => {
                for (search.seen) |Seen| if (Seen == T) return;
                search.seen = search.seen ++ .{T};
                for (std.meta.fieldNames(T)) |name| search.visit(@FieldType(T, name));
                search.visit(handle.ElementOf(T));
            },
            else => {},
        }
    }
};

test "a type carries errors in its fields, its pointers and its functions" {
    const Node = struct { next: ?*@This(), failure: ?anyerror };
    inline for (.{ Node, std.Io.Reader, [2]*const fn (error{A}) void }) |T| {
        try std.testing.expectEqual(.errors, comptime carriedBy(T));
    }
    try std.testing.expectEqual(.data, comptime carriedBy(struct { gpa: std.mem.Allocator }));
    try std.testing.expectEqual(.data, comptime carriedBy(struct { next: ?*@This(), c: *const fn () callconv(.c) void }));
    try std.testing.expectEqual(.unknown, comptime carriedBy(anyopaque));
}

test "a container carries what its elements do, though its fields do not show them" {
    inline for (.{ .{ anyerror, .errors }, .{ u8, .data } }) |case| {
        const V, const expected = case;
        inline for (.{ std.AutoHashMapUnmanaged(u8, V), std.array_hash_map.Auto(u8, V), std.MultiArrayList(struct { v: V }) }) |T| {
            try std.testing.expectEqual(expected, comptime carriedBy(T));
        }
    }
    inline for (.{ struct { context: *anyopaque }, std.DoublyLinkedList }) |T| {
        try std.testing.expectEqual(.unknown, comptime carriedBy(T));
    }
}
