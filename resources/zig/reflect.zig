//! Tells the JVM what a program declares. Nothing is run, so it works for any target: each answer
//! is a compile error that holds one line of EDN. Zig analyses each `comptime` block by itself, so
//! a declaration that does not compile loses only its own answer.
//!
//! `cljzig.importing.reflect.AnswerParser` reads what this writes.

const std = @import("std");
const compat = @import("compat.zig");
const fit = @import("fit.zig");
const handle = @import("handle.zig");

const Text = []const u8;
const quota = 100_000_000;

/// Longer constants would take the compiler seconds to spell.
const max_items = 1 << 12;
const max_bytes = 1 << 16;

/// Answers question `id` with a type.
pub fn typeOf(comptime id: Text, comptime T: type) void {
    @setEvalBranchQuota(quota);
    answer(":type " ++ id ++ " " ++ form(T, .whole));
}

/// Answers question `id` with a constant's value, or with a type and what it declares.
pub fn valueOf(comptime id: Text, comptime constant: anytype) void {
    @setEvalBranchQuota(quota);
    if (@typeInfo(@TypeOf(constant)) == .@"fn") return;
    if (@TypeOf(constant) != type) answer(":value " ++ id ++ " " ++ value(constant));
    _ = form(constant, .whole);
    namesOf(id, constant);
}

/// Answers question `id` with what a type declares, and describes nothing.
pub fn namesOf(comptime id: Text, comptime constant: type) void {
    @setEvalBranchQuota(quota);
    const declarations = if (handle.isContainer(constant)) compat.declarations(constant) else &[0]Text{};
    var names: [declarations.len]Text = undefined;
    for (&names, declarations) |*name, declaration| name.* = string(declaration);
    answer(":names " ++ id ++ " " ++ (if (isNamed(constant)) reference(constant) else form(constant, .whole)) ++ " [" ++ joined(&names) ++ "]");
}

/// The next four name a type that has no name, by where it is used, less pointers and the like.
pub fn Core(comptime T: type) type {
    return switch (@typeInfo(T)) {
        inline .optional, .pointer, .array, .vector => |wrapper| Core(wrapper.child),
        .error_union => |fallible| Core(fallible.payload),
        else => T,
    };
}

pub fn Parameter(comptime F: type, comptime index: usize) type {
    return Core(fit.Parameter(F, index, void));
}

pub fn Result(comptime F: type) type {
    return Core(Returned(F));
}

pub fn Member(comptime T: type, comptime name: Text) type {
    return Core(@FieldType(T, name));
}

pub fn Errors(comptime F: type) type {
    return @typeInfo(Returned(F)).error_union.error_set;
}

pub fn Returned(comptime F: type) type {
    return @typeInfo(F).@"fn".return_type.?;
}

/// A value that is not known at comptime, to ask what a call returns. It is never called.
pub fn some(comptime T: type) T {
    unreachable;
}

/// What a name in the type of a generic function's parameter stands for.
pub fn declared(comptime Container: type, comptime name: Text) @TypeOf(if (@hasDecl(Container, name)) @field(Container, name) else void) {
    if (@hasDecl(Container, name)) return @field(Container, name);
    @compileError(name ++ " is not public. In :instances, give all the arguments, and _: Type for the one that has it");
}

/// The body of the function whose build carries the questions.
pub fn nothing() void {}

fn answer(comptime edn: Text) noreturn {
    @compileError("clj-zig [" ++ edn ++ "]");
}

/// The functions that a field points to lead to much of a program, and nothing needs their types.
const Place = enum { whole, field };

fn form(comptime T: type, comptime place: Place) Text {
    if (T == std.mem.Allocator) return ":allocator";
    if (T == std.Io) return ":io";
    if (T == std.Io.Reader) return ":reader";
    if (T == std.Io.Writer) return ":writer";
    if (T == anyopaque) return string("anyopaque");
    return switch (@typeInfo(T)) {
        .optional => |optional| "[:optional " ++ form(optional.child, place) ++ "]",
        .error_union => |fallible| "[:fallible " ++ string(errorsName(fallible.error_set)) ++ " " ++ form(fallible.payload, place) ++ "]",
        .error_set => "[:errors " ++ string(@typeName(T)) ++ "]",
        .pointer => |pointer| "[:pointer :" ++ @tagName(pointer.size) ++ " " ++ value(compat.isConst(T)) ++ " " ++
            value(pointer.sentinel_ptr != null) ++ " " ++ form(pointer.child, place) ++ "]",
        .array => |array| "[:array " ++ integer(array.len) ++ " " ++ value(array.sentinel_ptr != null) ++ " " ++ form(array.child, place) ++ "]",
        .vector => |vector| "[:vector " ++ integer(vector.len) ++ " " ++ form(vector.child, place) ++ "]",
        .@"fn" => if (place == .field) string("fn") else function(T),
        .@"struct" => |info| if (info.is_tuple) tuple(T, place) else named(T),
        .@"enum", .@"union", .@"opaque" => named(T),
        else => string(@typeName(T)),
    };
}

fn function(comptime F: type) Text {
    const info = @typeInfo(F).@"fn";
    var parameters: Text = "";
    for (compat.function(F).parameters) |parameter| {
        parameters = parameters ++ " " ++ if (parameter) |P| form(P, .whole) else string("anytype");
    }
    const result = if (info.return_type) |R| form(R, .whole) else string("anytype");
    const convention = if (compat.function(F).varargs) ":varargs" else if (info.is_generic) ":generic" else switch (compat.function(F).convention) {
        .auto, .@"inline" => ":zig",
        else => ":c",
    };
    return "[:fn " ++ convention ++ " [" ++ parameters ++ "] " ++ result ++ "]";
}

fn tuple(comptime T: type, comptime place: Place) Text {
    var items: Text = "";
    for (compat.fields(T)) |field| items = items ++ " " ++ form(field.type, place);
    return "[:tuple" ++ items ++ "]";
}

/// Refers to a container by its name. Its definition is an answer of its own, given once.
fn named(comptime T: type) Text {
    _ = Defined(T);
    return reference(T);
}

fn isNamed(comptime T: type) bool {
    const standard = T == std.mem.Allocator or T == std.Io or T == std.Io.Reader or T == std.Io.Writer or T == anyopaque;
    return !standard and handle.isContainer(T) and !(@typeInfo(T) == .@"struct" and @typeInfo(T).@"struct".is_tuple);
}

/// That of an inferred set spells out its function.
fn errorsName(comptime T: type) Text {
    return if (@typeName(T)[0] == '@') "inferred" else @typeName(T);
}

/// By an anonymous struct's number, since two modules may each have a `root.Options`. Every byte
/// takes the compiler time wherever it is joined to others, so the name is an answer of its own.
fn reference(comptime T: type) Text {
    const name = @typeName(struct {
        const Of = T;
    });
    const number = name[std.mem.lastIndexOfScalar(u8, name, '_').? + 1 ..];
    _ = struct {
        comptime {
            @setEvalBranchQuota(quota);
            answer(":name " ++ number ++ " " ++ string(@typeName(T)));
        }
    };
    return "[:named " ++ number ++ "]";
}

fn Defined(comptime T: type) type {
    return struct {
        comptime {
            @setEvalBranchQuota(quota);
            answer(":container " ++ reference(T) ++ " " ++ container(T));
        }
    };
}

fn container(comptime T: type) Text {
    const closers = " :deinit " ++ value(@hasDecl(T, "deinit")) ++ " :destroy " ++ value(@hasDecl(T, "destroy"));
    const shape = switch (@typeInfo(T)) {
        .@"struct" => |info| (if (info.layout == .@"packed") ":packed" else ":struct") ++ members(T) ++ element(T),
        .@"union" => |info| (if (info.tag_type) |Tag| ":union :tag " ++ form(@typeInfo(Tag).@"enum".tag_type, .field) else ":untagged") ++ members(T),
        .@"enum" => |info| ":enum :backing " ++ form(info.tag_type, .field) ++ " :open " ++ value(compat.isOpen(T)) ++ members(T),
        else => ":opaque",
    };
    return "{:kind " ++ shape ++ closers ++ "}";
}

fn element(comptime T: type) Text {
    const Element = handle.ElementOf(T);
    return if (Element == void or Element == anyopaque) "" else " :element " ++ form(Element, .field);
}

/// Each has a name, a type, and its offset in a struct or its value in an enum or a union's tag.
fn members(comptime T: type) Text {
    var all: [compat.fields(T).len]Text = @splat("");
    var aligned = false;
    for (compat.fields(T), 0..) |field, index| {
        const rest = switch (@typeInfo(T)) {
            .@"enum" => string("void") ++ " " ++ integer(field.value),
            .@"struct" => rest: {
                if (field.is_comptime) continue;
                if (@typeInfo(T).@"struct".layout != .@"packed") aligned |= (field.alignment orelse @alignOf(field.type)) != @alignOf(field.type);
                if (field.default_value_ptr != null) _ = Default(T, index);
                break :rest form(field.type, .field) ++ " " ++ integer(@bitOffsetOf(T, field.name) / 8) ++ " " ++
                    value(field.default_value_ptr != null);
            },
            else => form(field.type, .field) ++ " " ++ integer(if (@typeInfo(T).@"union".tag_type) |Tag| @intFromEnum(@field(Tag, field.name)) else 0),
        };
        all[index] = "[" ++ string(field.name) ++ " " ++ rest ++ "]";
    }
    return " :size " ++ integer(@sizeOf(T)) ++ " :alignment " ++ integer(@alignOf(T)) ++ " :aligned " ++ value(aligned) ++ " :members [" ++ joined(&all) ++ "]";
}

/// Apart from its struct, since a default may be `undefined`, which cannot be looked at.
fn Default(comptime T: type, comptime index: usize) type {
    return struct {
        comptime {
            @setEvalBranchQuota(quota);
            const field = compat.fields(T)[index];
            const default: *const field.type = @ptrCast(@alignCast(field.default_value_ptr));
            answer(":default " ++ reference(T) ++ " " ++ string(field.name) ++ " " ++ value(default.*));
        }
    };
}

/// A struct is a map from strings, an enum's member `(:member name)`, a union `(:union name value)`,
/// and a float its bits.
fn value(comptime v: anytype) Text {
    const T = @TypeOf(v);
    return switch (@typeInfo(T)) {
        .bool => if (v) "true" else "false",
        .void, .null => "nil",
        .int, .comptime_int => integer(v),
        .float, .comptime_float => "(:float " ++ integer(@as(i64, @bitCast(@as(f64, @floatCast(v))))) ++ ")",
        .optional => if (v) |present| value(present) else "nil",
        .enum_literal => "(:member " ++ string(@tagName(v)) ++ ")",
        .@"enum" => if (std.enums.tagName(T, v)) |name| "(:member " ++ string(name) ++ ")" else integer(@intFromEnum(v)),
        .@"union" => "(:union " ++ string(@tagName(v)) ++ " " ++ payload(@field(v, @tagName(v))) ++ ")",
        .@"struct" => |info| if (info.is_tuple) sequence(v, v.len) else fields(v),
        inline .array, .vector => |row| sequence(v, row.len),
        .pointer => pointee(v),
        else => @compileError("holds a value of type " ++ @typeName(T) ++ ", which is not data"),
    };
}

fn payload(comptime v: anytype) Text {
    return if (@TypeOf(v) == void) "" else value(v);
}

fn pointee(comptime v: anytype) Text {
    const info = @typeInfo(@TypeOf(v)).pointer;
    if (info.size == .c and v == null) return "nil";
    if (!compat.isConst(@TypeOf(v))) @compileError("is a mutable pointer");
    return switch (info.size) {
        .one => if (@typeInfo(info.child) == .array) pointee(@as([]const std.meta.Elem(info.child), v)) else value(v.*),
        .slice => if (info.child == u8) string(v) else sequence(v, v.len),
        .many, .c => pointee(std.mem.span(v)),
    };
}

fn fields(comptime v: anytype) Text {
    var all: Text = "";
    for (compat.fields(@TypeOf(v))) |field| all = all ++ string(field.name) ++ " " ++ value(@field(v, field.name)) ++ " ";
    return "{" ++ all ++ "}";
}

fn sequence(comptime v: anytype, comptime length: usize) Text {
    if (length > max_items) @compileError("has more than " ++ integer(max_items) ++ " elements");
    var items: [length]Text = undefined;
    for (&items, 0..) |*item, i| item.* = value(v[i]);
    return "[" ++ joined(&items) ++ "]";
}

/// By halves, as `++` copies, and a header has thousands of names.
fn joined(parts: []const Text) Text {
    const half = parts.len / 2;
    return if (half > 0) joined(parts[0..half]) ++ " " ++ joined(parts[half..]) else if (parts.len == 1) parts[0] else "";
}

/// One character for each byte, which the JVM decodes.
fn string(comptime bytes: []const u8) Text {
    if (bytes.len > max_bytes) @compileError("has more than " ++ integer(max_bytes) ++ " bytes");
    return "\"" ++ escaped(bytes) ++ "\"";
}

fn escaped(comptime bytes: []const u8) Text {
    if (bytes.len == 0 or isPlain(bytes)) return bytes;
    if (bytes.len > 256) return escaped(bytes[0 .. bytes.len / 2]) ++ escaped(bytes[bytes.len / 2 ..]);
    var all: Text = "";
    var done = 0;
    for (bytes, 0..) |byte, i| if (byte < ' ' or byte > '~' or byte == '"' or byte == '\\') {
        all = all ++ bytes[done..i] ++ "\\u00" ++ std.fmt.hex(byte);
        done = i + 1;
    };
    return all ++ bytes[done..];
}

/// Vectors are quicker than a loop at comptime.
fn isPlain(comptime bytes: []const u8) bool {
    const Bytes = @Vector(bytes.len, u8);
    const all: Bytes = bytes[0..bytes.len].*;
    const quoted = @reduce(.Or, all == @as(Bytes, @splat('"'))) or @reduce(.Or, all == @as(Bytes, @splat('\\')));
    return @reduce(.Min, all) >= ' ' and @reduce(.Max, all) <= '~' and !quoted;
}

/// `std.fmt` takes far longer at comptime.
fn integer(comptime n: comptime_int) Text {
    if (n < 0) return "-" ++ integer(-n);
    return (if (n < 10) "" else integer(n / 10)) ++ [_]u8{'0' + n % 10};
}
