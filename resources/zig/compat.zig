//! All that differs between the releases of Zig that the runtime is built with. Zig analyses only
//! the branch for its own release, but both must parse in each.

const std = @import("std");
const builtin = @import("builtin");

/// The 17 of 0.17.0. `cljzig.running.library.NativeLibrary` reads it.
pub const minor: u64 = builtin.zig_version.minor;

/// Whether an enum is non-exhaustive.
pub fn isOpen(comptime T: type) bool {
    const info = @typeInfo(T).@"enum";
    return if (minor < 17) !info.is_exhaustive else info.mode == .nonexhaustive;
}

/// A field of a struct, a union or an enum.
pub const Field = struct {
    name: [:0]const u8,
    type: type = void,
    /// Of an enum's member.
    value: comptime_int = 0,
    alignment: ?usize = null,
    is_comptime: bool = false,
    default_value_ptr: ?*const anyopaque = null,
};

pub fn fields(comptime T: type) [std.meta.fieldNames(T).len]Field {
    var all: [std.meta.fieldNames(T).len]Field = undefined;
    for (&all, std.meta.fieldNames(T), 0..) |*field, name, i| {
        field.* = .{ .name = name };
        switch (@typeInfo(T)) {
            .@"enum" => field.value = @intFromEnum(@field(T, name)),
            .@"struct" => |info| {
                const own = if (minor < 17) info.fields[i] else info.field_attrs[i];
                field.type = @FieldType(T, name);
                field.alignment = if (minor < 17) own.alignment else own.@"align";
                field.is_comptime = if (minor < 17) own.is_comptime else own.@"comptime";
                field.default_value_ptr = own.default_value_ptr;
            },
            else => field.type = @FieldType(T, name),
        }
    }
    return all;
}

/// The names of a container's public declarations.
pub fn declarations(comptime T: type) []const [:0]const u8 {
    const all = std.meta.declarations(T);
    if (minor >= 17) return all;
    var names: [all.len][:0]const u8 = undefined;
    for (&names, all) |*name, declaration| name.* = declaration.name;
    const fixed = names;
    return &fixed;
}

pub const Function = struct {
    /// Null for `anytype`.
    parameters: []const ?type,
    convention: std.builtin.CallingConvention,
    varargs: bool,
};

pub fn function(comptime F: type) Function {
    const info = @typeInfo(F).@"fn";
    if (minor >= 17) return .{ .parameters = info.param_types, .convention = info.attrs.@"callconv", .varargs = info.attrs.varargs };
    var types: [info.params.len]?type = undefined;
    for (&types, info.params) |*T, parameter| T.* = parameter.type;
    const fixed = types;
    return .{ .parameters = &fixed, .convention = info.calling_convention, .varargs = info.is_var_args };
}

pub fn isConst(comptime Pointer: type) bool {
    const info = @typeInfo(Pointer).pointer;
    return if (minor < 17) info.is_const else info.attrs.@"const";
}

/// Null unless the pointer type states one.
pub fn alignment(comptime Pointer: type) ?usize {
    const info = @typeInfo(Pointer).pointer;
    return if (minor < 17) info.alignment else info.attrs.@"align";
}
