//! Values to look into.

const std = @import("std");
const Allocator = std.mem.Allocator;

pub const Value = union(enum) {
    nothing,
    flag: bool,
    number: f64,
    text: []const u8,
    list: std.ArrayList(Value),
    map: *std.array_hash_map.String(Value),
};

pub const Narrow = union(enum(u16)) { a: u8 = 300, b: [3]u8 = 7 };
pub const Odd = union(enum) { word: u32, bytes: [5]u8 };
pub const Flags = packed struct(u16) { on: bool = true, level: i5 = -3, size: enum(u2) { s, m } = .m, _: u8 = 0 };
pub const Row = struct { small: u8, big: u64, name: []const u8 };

pub const Shop = struct {
    gpa: Allocator,
    arena: std.heap.ArenaAllocator,
    shop_name: []const u8,
    open_until: ?u21 = null,
    flags: Flags = .{},
    narrow: Narrow = .{ .b = .{ 1, 2, 3 } },
    odd: [2]?Odd = .{ .{ .bytes = .{ 1, 2, 3, 4, 5 } }, null },
    sales: std.ArrayList(i32) = .empty,
    stock: std.StringHashMap(u8),
    tags: std.AutoHashMapUnmanaged(u16, void) = .empty,
    rows: std.MultiArrayList(Row) = .empty,
    queue: std.Deque(u8) = .empty,
    tree: Value = .nothing,

    pub fn init(gpa: Allocator, name: []const u8) Shop {
        return .{ .gpa = gpa, .arena = .init(gpa), .shop_name = name, .stock = .init(gpa) };
    }

    pub fn deinit(self: *Shop) void {
        self.gpa.free(self.shop_name);
        self.arena.deinit();
        self.stock.deinit();
    }

    pub fn fill(self: *Shop) !void {
        const arena = self.arena.allocator();
        try self.sales.appendSlice(arena, &.{ 1, -2 });
        try self.stock.put("pears", 3);
        try self.stock.put("plums", 4);
        for (0..20) |n| try self.tags.put(arena, @intCast(n), {});
        for (2..20) |n| _ = self.tags.remove(@intCast(n));
        for (0..2) |n| try self.rows.append(arena, .{ .small = @intCast(n), .big = 9, .name = "row" });
        try self.queue.pushBack(arena, 2);
        try self.queue.pushFront(arena, 1);
        const map = try arena.create(std.array_hash_map.String(Value));
        map.* = .empty;
        try map.put(arena, "n", .{ .number = 0.5 });
        self.tree = .{ .list = .empty };
        try self.tree.list.appendSlice(arena, &.{ .{ .text = "a" }, .{ .map = map }, .nothing, .{ .flag = true } });
    }

    pub fn summary(self: *const Shop, gpa: Allocator) ![]u8 {
        return std.fmt.allocPrint(gpa, "{s} {?d} {d} {any} {any}", .{ self.shop_name, self.open_until, self.flags.level, self.narrow.a, self.odd[1].?.word });
    }
};

pub const Sha256 = std.crypto.hash.sha2.Sha256;

pub const Words = struct {
    text: []const u8 = "one two",
    count: u32 = 0,

    pub fn next(self: *Words) ?[]const u8 {
        if (self.text.len == 0) return null;
        const end = std.mem.indexOfScalar(u8, self.text, ' ') orelse self.text.len;
        defer self.text = self.text[@min(end + 1, self.text.len)..];
        self.count += 1;
        return self.text[0..end];
    }

    pub fn left(self: Words) usize {
        return self.text.len;
    }
};

pub const Tally = struct {
    n: u64 = 5,

    pub fn add(self: *Tally, n: u64) void {
        self.n += n;
    }
};
