const std = @import("std");
const c = @cImport(@cInclude("sqlite3.h"));

fn connect(path: [*:0]const u8, db: *?*c.sqlite3) ?[*:0]const u8 {
    return if (c.sqlite3_open(path, db) == c.SQLITE_OK) null else c.sqlite3_errmsg(db.*);
}

fn execute(arena: std.mem.Allocator, db: *c.sqlite3, sql: [*:0]const u8, parameters: []const Value) !Table {
    var statement: ?*c.sqlite3_stmt = null;
    defer _ = c.sqlite3_finalize(statement);
    if (c.sqlite3_prepare_v2(db, sql, -1, &statement, null) != c.SQLITE_OK) return failed(arena, db);
    for (parameters, 1..) |value, i| if (bind(statement, @intCast(i), value) != c.SQLITE_OK) return failed(arena, db);

    const columns = try arena.alloc([]const u8, @intCast(c.sqlite3_column_count(statement)));
    for (columns, 0..) |*name, i| name.* = try arena.dupe(u8, std.mem.span(c.sqlite3_column_name(statement, @intCast(i))));
    var rows: std.ArrayList([]Value) = .empty;
    while (statement != null) switch (c.sqlite3_step(statement)) {
        c.SQLITE_ROW => {
            try rows.append(arena, try arena.alloc(Value, columns.len));
            for (rows.getLast(), 0..) |*value, i| value.* = try column(arena, statement, @intCast(i));
        },
        c.SQLITE_DONE => break,
        else => return failed(arena, db),
    };
    return .{ .columns = columns, .rows = rows.items, .failure = null };
}

/// The arguments outlive the statement, so SQLite need not copy them.
fn bind(statement: ?*c.sqlite3_stmt, i: c_int, value: Value) c_int {
    return switch (value) {
        .none => c.sqlite3_bind_null(statement, i),
        .integer => |n| c.sqlite3_bind_int64(statement, i, n),
        .real => |x| c.sqlite3_bind_double(statement, i, x),
        .text => |text| c.sqlite3_bind_text64(statement, i, text.ptr, text.len, null, c.SQLITE_UTF8),
        .blob => |bytes| c.sqlite3_bind_blob64(statement, i, bytes.ptr, bytes.len, null),
    };
}

fn column(arena: std.mem.Allocator, statement: ?*c.sqlite3_stmt, i: c_int) !Value {
    const kind = c.sqlite3_column_type(statement, i);
    if (kind == c.SQLITE_NULL) return .none;
    if (kind == c.SQLITE_INTEGER) return .{ .integer = c.sqlite3_column_int64(statement, i) };
    if (kind == c.SQLITE_FLOAT) return .{ .real = c.sqlite3_column_double(statement, i) };
    const start: ?[*]const u8 = @ptrCast(c.sqlite3_column_blob(statement, i));
    const bytes = try arena.dupe(u8, if (start) |s| s[0..@intCast(c.sqlite3_column_bytes(statement, i))] else "");
    return if (kind == c.SQLITE_TEXT) .{ .text = bytes } else .{ .blob = bytes };
}

fn failed(arena: std.mem.Allocator, db: *c.sqlite3) !Table {
    return .{ .columns = &.{}, .rows = &.{}, .failure = try arena.dupe(u8, std.mem.span(c.sqlite3_errmsg(db))) };
}
