//! Each way in which memory may outlive a call.

const std = @import("std");
const Allocator = std.mem.Allocator;

var closed: u32 = 0;
var note: []const u8 = "";

pub fn closedSoFar() u32 {
    return closed;
}

pub const Stack = struct {
    items: std.ArrayList(i64) = .empty,

    pub const empty: Stack = .{};

    pub fn deinit(self: *Stack, gpa: Allocator) void {
        closed += 1;
        self.items.deinit(gpa);
    }

    pub fn push(self: *Stack, gpa: Allocator, x: i64) !void {
        try self.items.append(gpa, x);
    }

    pub fn depth(self: Stack) usize {
        return self.items.items.len;
    }

    pub fn view(self: *const Stack) []const i64 {
        return self.items.items;
    }

    pub fn sorted(self: *const Stack, gpa: Allocator) ![]i64 {
        const copy = try gpa.dupe(i64, self.items.items);
        std.mem.sort(i64, copy, {}, std.sort.asc(i64));
        return copy;
    }

    pub fn describe(self: *Stack, gpa: Allocator) ![]u8 {
        return std.fmt.allocPrint(gpa, "{d} deep", .{self.depth()});
    }

    pub fn toOwnedSlice(self: *Stack, gpa: Allocator) ![]i64 {
        return self.items.toOwnedSlice(gpa);
    }

    pub fn grow(self: *Stack, gpa: Allocator, n: usize) ![]i64 {
        return self.items.addManyAsSlice(gpa, n);
    }

    pub fn same(self: Stack) Stack {
        return self;
    }

    pub fn adopt(items: []i64) Stack {
        return .{ .items = .fromOwnedSlice(items) };
    }
};

/// Keeps its name and its keys, and copies neither.
pub const Index = struct {
    name: []const u8,
    map: std.StringHashMap(u32),

    pub fn init(gpa: Allocator, name: []const u8) !Index {
        if (name.len == 0) return error.Nameless;
        return .{ .name = name, .map = .init(gpa) };
    }

    pub fn deinit(self: *Index) void {
        self.map.deinit();
    }

    pub fn title(self: *const Index) []const u8 {
        return self.name;
    }

    pub fn put(self: *Index, key: []const u8, value: u32) !void {
        try self.map.put(key, value);
    }

    pub fn get(self: *Index, key: []const u8) ?u32 {
        return self.map.get(key);
    }
};

pub const Session = opaque {
    pub fn create(gpa: Allocator, id: u32) !*Session {
        const cell = try gpa.create(u32);
        cell.* = id;
        return @ptrCast(cell);
    }

    pub fn number(self: *const Session) u32 {
        return @as(*const u32, @ptrCast(@alignCast(self))).*;
    }

    pub fn destroy(self: *Session, gpa: Allocator) void {
        gpa.destroy(@as(*u32, @ptrCast(@alignCast(self))));
    }
};

/// What it holds does not show in its type.
pub const Token = opaque {
    pub fn create(gpa: Allocator, spelling: []const u8) !*Token {
        const cell = try gpa.create([]const u8);
        cell.* = spelling;
        return @ptrCast(cell);
    }

    pub fn text(self: *Token) []const u8 {
        return @as(*[]const u8, @ptrCast(@alignCast(self))).*;
    }

    pub fn destroy(self: *Token, gpa: Allocator) void {
        gpa.destroy(@as(*[]const u8, @ptrCast(@alignCast(self))));
    }
};

/// Is passed by value, and changed all the same.
pub const Roster = struct {
    names: *std.ArrayList([]const u8),

    pub fn init(gpa: Allocator, first: []const []const u8) !Roster {
        const names = try gpa.create(std.ArrayList([]const u8));
        names.* = .fromOwnedSlice(try gpa.dupe([]const u8, first));
        return .{ .names = names };
    }

    pub fn deinit(self: Roster, gpa: Allocator) void {
        self.names.deinit(gpa);
        gpa.destroy(self.names);
    }

    pub fn enrol(self: Roster, gpa: Allocator, name: []const u8) !void {
        try self.names.append(gpa, name);
    }

    pub fn intern(self: Roster, gpa: Allocator, name: []const u8) ![]const u8 {
        try self.names.append(gpa, try gpa.dupe(u8, name));
        return self.names.getLast();
    }

    pub fn joined(self: Roster, gpa: Allocator) ![]u8 {
        return std.mem.join(gpa, " ", self.names.items);
    }

    pub fn clone(self: Roster, gpa: Allocator) !Roster {
        return init(gpa, self.names.items);
    }
};

pub const User = struct {
    name: []const u8,

    pub fn create(name: []const u8) !*User {
        const user = try std.heap.c_allocator.create(User);
        user.* = .{ .name = name };
        return user;
    }

    pub fn label(self: *const User) []const u8 {
        return self.name;
    }
};

pub const Cell = struct { n: u32 };

pub fn newCell(n: u32) !*Cell {
    const cell = try std.heap.c_allocator.create(Cell);
    cell.* = .{ .n = n };
    return cell;
}

pub fn freeCell(cell: *Cell) u32 {
    defer std.heap.c_allocator.destroy(cell);
    return cell.n;
}

pub const Numbers = std.ArrayList(u16);

pub fn remember(gpa: Allocator, text: []const u8) !void {
    gpa.free(note);
    note = try gpa.dupe(u8, text);
}

pub const Zone = struct {
    name: []const u8,

    pub fn init(name: []const u8) Zone {
        return .{ .name = name };
    }

    pub fn deinit(_: *Zone) void {}
};

/// Leads to text, but only through its zone.
pub const Moment = struct {
    at: i64,
    zone: *const Zone,

    pub fn parse(text: []const u8, zone: *const Zone) !Moment {
        return .{ .at = try std.fmt.parseInt(i64, text, 10), .zone = zone };
    }

    pub fn parseLocal(text: []const u8) !Moment {
        return parse(text, &.{ .name = "local" });
    }

    pub fn later(self: Moment) Moment {
        return .{ .at = self.at + 1, .zone = self.zone };
    }

    pub fn seconds(self: Moment) i64 {
        return self.at;
    }

    pub fn zoneName(self: Moment) []const u8 {
        return self.zone.name;
    }
};

pub fn adoptNote(text: []const u8) void {
    note = std.mem.trim(u8, text, " ");
}

pub fn overwrite(text: []const u8) usize {
    return text.len;
}

pub fn recall() []const u8 {
    return note;
}

pub fn careless(gpa: Allocator, n: usize) !usize {
    return (try gpa.alloc(u8, n)).len;
}
