//! One call's use of a region. The function may keep or free any argument, so it is given copies.

const std = @import("std");
const Block = @import("blocks.zig").Block;
const Region = @import("region.zig").Region;
const fault = @import("fault.zig");
const compat = @import("compat.zig");
const guard = @import("guard.zig");
const pointers = @import("pointers.zig");
const stack = @import("stack.zig");

/// How far a copy goes.
const Depth = enum {
    all,
    /// A pointer to one value is a handle.
    up_to_handles,
    /// An out-parameter, which holds nothing yet.
    one_level,
};

pub const Loan = struct {
    /// Null if nothing can outlive the call.
    region: ?*Region,
    /// A bit for each of the first parameters that is to be passed as it is. The last serves the rest.
    uncopied: u16,
    written: ?*Block = null,

    /// The word is made by `cljzig.running.region.RegionCall`.
    pub fn of(word: u64) Loan {
        @setRuntimeSafety(false);
        const address: usize = @intCast(word & (1 << 48) - 1);
        return .{ .region = @ptrFromInt(address), .uncopied = @intCast(word >> 48) };
    }

    /// Gives the caller what the function wrote to the copies.
    pub fn end(loan: *Loan) void {
        @setRuntimeSafety(false);
        var next = loan.written;
        while (next) |block| : (next = block.next_written) {
            if (block.state == .copy) @memcpy(@as([*]u8, @ptrFromInt(block.original)), block.bytes());
        }
    }

    pub fn allocator(loan: *Loan, comptime index: usize, otherwise: std.mem.Allocator) std.mem.Allocator {
        return if (loan.replaces(index)) loan.region.?.allocator() else otherwise;
    }

    pub inline fn argument(loan: *Loan, comptime index: usize, comptime depth: Depth, value: anytype) @TypeOf(value) {
        return if (loan.replaces(index)) loan.copy(depth, value) else value;
    }

    fn replaces(loan: *const Loan, comptime index: usize) bool {
        return loan.region != null and loan.uncopied >> @min(index, 15) & 1 == 0;
    }

    /// The value is data, so it has no cycle.
    fn copy(loan: *Loan, comptime depth: Depth, value: anytype) @TypeOf(value) {
        @setEvalBranchQuota(1_000_000);
        const T = @TypeOf(value);
        if (comptime !pointers.holds(T, .pointers)) return value;
        var result = value;
        switch (@typeInfo(T)) {
            .optional => if (value) |present| return loan.copy(depth, present),
            .array => for (&result) |*element| {
                element.* = loan.copy(depth, element.*);
            },
            .@"struct" => inline for (comptime compat.fields(T)) |field| {
                if (comptime !field.is_comptime and pointers.holds(field.type, .pointers)) @field(result, field.name) = loan.copy(depth, @field(value, field.name));
            },
            .@"union" => switch (value) {
                inline else => |payload, tag| return @unionInit(T, @tagName(tag), loan.copy(depth, payload)),
            },
            else => return loan.copyTarget(depth, value),
        }
        return result;
    }

    fn copyTarget(loan: *Loan, comptime depth: Depth, pointer: anytype) @TypeOf(pointer) {
        const P = @TypeOf(pointer);
        const info = @typeInfo(P).pointer;
        if (info.size == .one and depth == .up_to_handles or @typeInfo(info.child) == .@"opaque") return pointer;
        const items: []const info.child = switch (info.size) {
            .one => pointer[0..1],
            .slice => pointer,
            .many, .c => if (info.child == u8 and info.sentinel_ptr != null) std.mem.span(pointer) else return pointer,
        };
        const constant = comptime compat.isConst(P);
        const alignment: std.mem.Alignment = comptime .fromByteUnits(compat.alignment(P) orelse @alignOf(info.child));
        const block = loan.region.?.copy(std.mem.sliceAsBytes(items), alignment, constant and info.child == u8);
        const copies = @as([*]info.child, @ptrFromInt(block.address))[0..items.len];
        if (comptime depth != .one_level and pointers.holds(info.child, .pointers)) for (copies) |*item| {
            item.* = loan.copy(depth, item.*);
        };
        // Elements that were converted are not written back, unless they are a result.
        if (comptime !constant and (depth == .one_level or !pointers.holds(info.child, .pointers))) {
            block.original = @intFromPtr(items.ptr);
            block.next_written = loan.written;
            loan.written = block;
        }
        return if (info.size == .slice) @ptrCast(@alignCast(copies)) else @ptrCast(@alignCast(copies.ptr));
    }

    /// Refuses a new value that has no `deinit` and points into the stack of the call.
    pub fn checked(result: anytype) @TypeOf(result) {
        const pointer = switch (@typeInfo(@TypeOf(result))) {
            .error_union => return checked(try result),
            .optional => return checked(result orelse return null),
            else => result,
        };
        const shape = comptime pointers.Shape.of(@TypeOf(pointer.*));
        if (shape.has_deinit or shape.value.step == null) return pointer;
        var buffer: [16]pointers.Target = undefined;
        var targets: pointers.Targets = .{ .items = &buffer, .capacity = buffer.len };
        shape.value.step.?(@intFromPtr(pointer), 1, &targets);
        for (targets.found()) |target| {
            if (target.kind == .allocator or target.count == 0 or !stack.bounds().contains(target.address) or !guard.isInCall(target.address)) continue;
            std.heap.c_allocator.destroy(pointer);
            fault.raise(.dangling, 0, "");
        }
        return pointer;
    }
};
