//! Functions whose names, comments and bodies say nothing true about who owns what.

const std = @import("std");
const Allocator = std.mem.Allocator;
const c_allocator = std.heap.c_allocator;
const registry = @import("registry.zig");

pub fn scribble(text: []const u8) usize {
    return text.len;
}

pub const Pad = struct {
    buffer: []u8 = &.{},
    used: usize = 0,
    label: []u8 = &.{},
    zone: ?*const Zone = null,

    pub const empty: Pad = .{};

    pub fn deinit(self: *Pad, gpa: Allocator) void {
        gpa.free(self.label);
    }

    pub fn look(self: *Pad, buffer: []u8) void {
        self.buffer = buffer;
        self.used = 0;
    }

    pub fn write(self: *Pad, text: []const u8) []const u8 {
        @memcpy(self.buffer[self.used..][0..text.len], text);
        self.used += text.len;
        return self.buffer[0..self.used];
    }

    pub fn copyTo(self: *const Pad, out: []u8) void {
        @memcpy(out[0..self.used], self.buffer[0..self.used]);
    }

    /// The caller owns the result.
    pub fn dupeOwned(self: *Pad, gpa: Allocator, n: u32) ![]u8 {
        gpa.free(self.label);
        self.label = try std.fmt.allocPrint(gpa, "pad {d}", .{n});
        return self.label;
    }

    pub fn lastLabel(self: *const Pad) []const u8 {
        return self.label;
    }

    pub fn view(self: *Pad, gpa: Allocator) ![]u8 {
        return std.fmt.allocPrint(gpa, "{d} used", .{self.used});
    }

    pub fn setZone(self: *Pad, zone: *const Zone) void {
        self.zone = zone;
    }

    pub fn zoneName(self: *const Pad) []const u8 {
        return self.zone.?.name;
    }
};

pub const Zone = struct {
    name: []const u8,
    closes: *u32,

    var closed: u32 = 0;

    pub fn init(gpa: Allocator, name: []const u8) !Zone {
        return .{ .name = try gpa.dupe(u8, name), .closes = &closed };
    }

    pub fn deinit(self: *Zone, gpa: Allocator) void {
        self.closes.* += 1;
        gpa.free(self.name);
        self.* = undefined;
    }

    pub fn finish(self: *Zone, gpa: Allocator) void {
        self.deinit(gpa);
    }

    pub fn clone(self: *const Zone, gpa: Allocator) !Zone {
        return init(gpa, self.name);
    }

    pub fn clock(self: *const Zone) Clock {
        return .{ .zone = self };
    }

    pub fn closedSoFar() u32 {
        return closed;
    }
};

pub const Clock = struct {
    zone: *const Zone,

    pub fn deinit(self: *Clock) void {
        std.debug.assert(self.zone.name.len < 100);
    }

    pub fn name(self: Clock) []const u8 {
        return self.zone.name;
    }
};

pub const Taken = struct {
    data: []const u8,

    pub fn from(data: []const u8) Taken {
        return .{ .data = data };
    }

    pub fn deinit(self: *Taken) void {
        c_allocator.free(self.data);
    }

    pub fn text(self: Taken) []const u8 {
        return self.data;
    }
};

pub const Cast = struct {
    address: usize,

    pub fn from(data: []const u8) Cast {
        return .{ .address = @intFromPtr(data.ptr) };
    }

    pub fn deinit(_: *Cast) void {}

    pub fn set(self: *Cast, data: []const u8) void {
        self.address = @intFromPtr(data.ptr);
    }

    pub fn first(self: Cast) u8 {
        return @as(*const u8, @ptrFromInt(self.address)).*;
    }
};

pub const Counter = struct {
    n: u64,

    pub fn source(self: *Counter) Source {
        return .{ .state = &self.n };
    }
};

pub const Source = struct {
    state: *u64,

    pub fn next(self: Source) u64 {
        self.state.* += 1;
        return self.state.*;
    }
};

pub const Document = struct {
    text: []const u8,

    pub fn load(path: []const u8, scratch: []u8) !Document {
        return .{ .text = try std.fmt.bufPrint(scratch, "<{s}>", .{path}) };
    }

    pub fn deinit(_: *Document) void {}

    pub fn contents(self: Document) []const u8 {
        return self.text;
    }
};

pub fn enrol(gpa: Allocator, name: []const u8, copied: bool) !void {
    try registry.add(gpa, if (copied) try gpa.dupe(u8, name) else name);
}

pub fn enrolled(index: usize) []const u8 {
    return registry.at(index);
}

pub fn consume(text: []const u8) usize {
    defer c_allocator.free(text);
    return text.len;
}

/// Its memory is not from an allocator that it is given.
pub const Table = struct {
    map: std.StringHashMap(u32),

    pub fn init() Table {
        return .{ .map = .init(c_allocator) };
    }

    pub fn deinit(self: *Table) void {
        self.map.deinit();
    }

    pub fn put(self: *Table, key: []const u8, value: u32) !void {
        try self.map.put(key, value);
    }

    pub fn get(self: *Table, key: []const u8) ?u32 {
        return self.map.get(key);
    }
};

pub const Numbers = struct {
    list: std.ArrayList(u32) = .empty,

    pub const empty: Numbers = .{};

    pub fn deinit(self: *Numbers, gpa: Allocator) void {
        self.list.deinit(gpa);
    }

    pub fn add(self: *Numbers, gpa: Allocator, n: u32) !usize {
        try self.list.append(gpa, n);
        return self.list.items.len;
    }

    pub fn cursor(self: *const Numbers) Cursor {
        return .{ .rest = self.list.items };
    }
};

pub const Cursor = struct {
    rest: []u32,

    pub fn next(self: *Cursor) ?u32 {
        if (self.rest.len == 0) return null;
        defer self.rest = self.rest[1..];
        return self.rest[0];
    }
};
