//! Linked into each ELF library that uses a C library of ours. The system's loader gives a name to
//! the first library in the process that has it, such as the JVM's own zlib. This runs at loading,
//! and points each name that our C library defines at that definition.

const std = @import("std");
const builtin = @import("builtin");
const elf = std.elf;

const prefix = "libclj_zig_c_";

const Place = extern struct { file: [*:0]const u8, base: usize, name: usize, address: usize };
extern "c" fn dladdr(address: *const anyopaque, place: *Place) c_int;

export const clj_zig_rebind: *const fn () callconv(.c) void linksection(".init_array") = rebind;

/// The dynamic section of this library.
const Dynamic = struct {
    base: usize,
    entries: [*]const elf.Dyn,

    fn ofThisLibrary() ?Dynamic {
        var place: Place = undefined;
        if (dladdr(&rebind, &place) == 0) return null;
        const header: *const elf.ElfN.Ehdr = @ptrFromInt(place.base);
        const segments: [*]const elf.ElfN.Phdr = @ptrFromInt(place.base + header.phoff);
        for (segments[0..header.phnum]) |segment| {
            if (segment.type != .DYNAMIC) continue;
            return .{ .base = place.base, .entries = @ptrFromInt(place.base + segment.vaddr) };
        }
        return null;
    }

    fn value(self: Dynamic, tag: isize) usize {
        var entry = self.entries;
        while (entry[0].d_tag != elf.DT_NULL) : (entry += 1) {
            if (entry[0].d_tag == tag) return entry[0].d_val;
        }
        return 0;
    }

    /// glibc has added the base to these, and musl has not.
    fn table(self: Dynamic, comptime T: type, tag: isize) [*]const T {
        const address = self.value(tag);
        return @ptrFromInt(if (address < self.base) self.base + address else address);
    }

    fn string(self: Dynamic, offset: usize) [*:0]const u8 {
        return @ptrCast(self.table(u8, elf.DT_STRTAB) + offset);
    }

    fn relocations(self: Dynamic, tag: isize, size_tag: isize) []const elf.Rela {
        return self.table(elf.Rela, tag)[0 .. self.value(size_tag) / @sizeOf(elf.Rela)];
    }
};

fn rebind() callconv(.c) void {
    const dynamic = Dynamic.ofThisLibrary() orelse return;
    var entry = dynamic.entries;
    while (entry[0].d_tag != elf.DT_NULL) : (entry += 1) {
        if (entry[0].d_tag != elf.DT_NEEDED) continue;
        const name = dynamic.string(entry[0].d_val);
        if (!std.mem.startsWith(u8, std.mem.span(name), prefix)) continue;
        const library = std.c.dlopen(name, .{ .NOW = true, .NOLOAD = true }) orelse continue;
        point(dynamic, dynamic.relocations(elf.DT_RELA, elf.DT_RELASZ), library);
        point(dynamic, dynamic.relocations(elf.DT_JMPREL, elf.DT_PLTRELSZ), library);
    }
}

fn point(dynamic: Dynamic, relocations: []const elf.Rela, library: *anyopaque) void {
    for (relocations) |relocation| {
        const symbol = dynamic.table(elf.Sym, elf.DT_SYMTAB)[relocation.r_sym()];
        if (!isAddress(relocation.r_type()) or symbol.st_shndx != elf.SHN_UNDEF) continue;
        const address = std.c.dlsym(library, dynamic.string(symbol.st_name)) orelse continue;
        // The search goes on into the libraries that it needs, whose names stay as they are.
        var place: Place = undefined;
        if (dladdr(address, &place) == 0) continue;
        if (std.mem.find(u8, std.mem.span(place.file), prefix) == null) continue;
        const slot: *align(1) usize = @ptrFromInt(dynamic.base + relocation.r_offset);
        slot.* = @intFromPtr(address) +% @as(usize, @bitCast(relocation.r_addend));
    }
}

/// Whether a relocation of that type stores a symbol's address, plus its addend.
fn isAddress(kind: u32) bool {
    const kinds = switch (builtin.cpu.arch) {
        .x86_64 => [_]elf.R_X86_64{ .@"64", .GLOB_DAT, .JUMP_SLOT },
        .aarch64 => [_]elf.R_AARCH64{ .ABS64, .GLOB_DAT, .JUMP_SLOT },
        else => return false,
    };
    for (kinds) |each| if (kind == @intFromEnum(each)) return true;
    return false;
}
