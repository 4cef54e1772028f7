//! Enums with one member, with unlisted values, and with many members.

pub const Version = enum { only_one };
pub const Header = struct { n: u32, version: Version = .only_one, more: u8 = 7 };
pub const Mark = struct { version: Version };
pub const Flags = packed struct { low: u4, version: enum(u0) { only_one }, high: u4 };
pub const Wrapped = union(enum) { version: Version, n: u8 };

pub fn same(version: Version) Version {
    return version;
}

pub fn nextHeader(header: Header) Header {
    return .{ .n = header.n + 1, .more = header.more };
}

pub fn marked(mark: Mark) Mark {
    return mark;
}

pub fn flags(given: Flags) Flags {
    return .{ .low = given.high, .version = given.version, .high = given.low };
}

pub fn maybe(version: ?Version) ?Version {
    return version;
}

pub fn wrapped(value: Wrapped) Wrapped {
    return value;
}

pub fn pair(versions: [2]Version) [2]Version {
    return versions;
}

pub fn restOf(versions: []const Version) []const Version {
    return versions[1..];
}

pub fn through(function: *const fn (Version) Version) Version {
    return function(.only_one);
}

pub const Status = enum(u16) { ok = 200, not_found = 404, _ };
pub const Reply = struct { status: Status };
pub const Wide = enum(u128) { none, _ };
pub const Closed = enum(u8) { a, b };

pub fn nextStatus(status: Status) Status {
    return @enumFromInt(@intFromEnum(status) + 1);
}

pub fn replyStatus(reply: Reply) Status {
    return reply.status;
}

pub fn wide(value: Wide) Wide {
    return value;
}

pub fn closed(value: Closed) Closed {
    return value;
}

pub fn architecture(_: @import("std").Target.Cpu.Arch) void {}
