//! The `build.zig` of a project that depends on the user's packages, as `wanted.zon` lists them. It
//! checks an empty library that imports them, and the JVM reads the compiler's command for that.

const std = @import("std");
const Build = std.Build;

pub fn build(b: *Build) void {
    const target = b.standardTargetOptions(.{});
    const optimize = b.standardOptimizeOption(.{});
    const root = b.createModule(.{ .target = target, .optimize = optimize, .link_libc = true });
    inline for (@import("wanted.zon")) |wanted| {
        const package = b.dependency(wanted.name, arguments(wanted.options, target, optimize));
        // Zig fetches these, and then starts again.
        if (b.graph.needed_lazy_dependencies.count() != 0) return;
        inline for (wanted.options) |option| requireOption(package, wanted.name, option.name);
        const modules = package.builder.modules;
        root.addImport(wanted.name, modules.get(wanted.module) orelse
            refuse(b, wanted.name, "module", wanted.module, modules.keys()));
    }

    const library = b.addLibrary(.{ .name = "packages", .linkage = .dynamic, .root_module = root });
    const modules = root.getGraph().modules;
    const cpp = for (modules) |module| {
        if (module.link_libcpp == true) break true;
    } else false;
    for (modules) |module| {
        if (module.root_source_file == null) module.root_source_file = b.addWriteFiles().add("empty.zig", "");
        separateC(b, module, root, cpp);
    }
    var statics: Statics = .empty;
    linkStatically(b, root, &statics);
    for (library.getCompileDependencies(false)[1..]) |dependency| {
        for (dependency.root_module.getGraph().modules) |module| {
            module.pic = true;
            if (module.sanitize_c == null) module.sanitize_c = .off;
        }
    }
    b.getInstallStep().dependOn(&library.step);
}

/// Moves a module's C sources into a static library, so that they are compiled here, once.
fn separateC(b: *Build, module: *Build.Module, root: *Build.Module, cpp: bool) void {
    const c = b.allocator.create(Build.Module) catch @panic("OOM");
    c.* = module.*;
    c.root_source_file = null;
    c.import_table = .empty;
    c.cached_graph = .{ .modules = &.{}, .names = &.{} };
    c.resolved_target = module.resolved_target orelse root.resolved_target;
    c.optimize = module.optimize orelse root.optimize;
    c.link_libc = true;
    c.link_libcpp = cpp;
    c.link_objects = .empty;

    var rest: std.ArrayList(Build.Module.LinkObject) = .empty;
    for (module.link_objects.items) |object| switch (object) {
        .c_source_file, .c_source_files, .assembly_file => c.link_objects.append(b.allocator, object) catch @panic("OOM"),
        .win32_resource_file => {},
        else => rest.append(b.allocator, object) catch @panic("OOM"),
    };
    module.link_objects = rest;
    if (c.link_objects.items.len == 0) return;

    // pkg-config may have include paths for these.
    for (rest.items) |object| {
        if (object == .system_lib) c.link_objects.append(b.allocator, object) catch @panic("OOM");
    }
    const name = b.allocator.dupe(u8, std.mem.trim(u8, module.owner.dep_prefix, ".")) catch @panic("OOM");
    for (name) |*char| char.* = if (std.ascii.isAlphanumeric(char.*)) char.* else '_';
    module.link_objects.insert(b.allocator, 0, .{ .other_step = staticLibrary(b, name, c) }) catch @panic("OOM");
}

fn staticLibrary(b: *Build, name: []const u8, module: *Build.Module) *Build.Step.Compile {
    const library = b.addLibrary(.{ .name = name, .linkage = .static, .root_module = module });
    _ = library.getEmittedBin();
    return library;
}

const Statics = std.AutoHashMapUnmanaged(*Build.Step.Compile, *Build.Step.Compile);

/// Puts a static library in place of each shared one that a package builds, as a jar cannot hold those.
fn linkStatically(b: *Build, root: *Build.Module, statics: *Statics) void {
    for (root.getGraph().modules) |module| for (module.link_objects.items) |*object| {
        if (object.* != .other_step) continue;
        const library = object.other_step;
        const known = statics.getOrPutValue(b.allocator, library, library) catch @panic("OOM");
        const is_new = known.value_ptr.* == library;
        if (is_new and library.isDynamicLibrary()) known.value_ptr.* = staticLibrary(b, library.name, library.root_module);
        object.other_step = known.value_ptr.*;
        if (is_new) linkStatically(b, library.root_module, statics);
    };
}

/// What a package's user would write in the call of `b.dependency`.
fn arguments(comptime options: anytype, target: Build.ResolvedTarget, optimize: std.builtin.OptimizeMode) Arguments(options) {
    var result: Arguments(options) = undefined;
    result.target = target;
    result.optimize = optimize;
    inline for (options) |option| inline for (comptime spellings(option.name)) |name| {
        @field(result, name) = if (@hasField(@TypeOf(option), "list")) &option.list else option.value;
    };
    return result;
}

fn Arguments(comptime options: anytype) type {
    var names: []const []const u8 = &.{ "target", "optimize" };
    var types: []const type = &.{ Build.ResolvedTarget, std.builtin.OptimizeMode };
    for (options) |option| for (spellings(option.name)) |name| {
        names = names ++ .{name};
        types = types ++ .{if (@hasField(@TypeOf(option), "list")) []const []const u8 else []const u8};
    };
    return @Struct(.auto, null, names, types[0..names.len], &@splat(.{}));
}

/// Clojure's `:some-flag` may be the package's `some_flag`. It ignores the one that it lacks.
fn spellings(comptime name: []const u8) []const []const u8 {
    @setEvalBranchQuota(100_000);
    var snake = name[0..name.len].*;
    std.mem.replaceScalar(u8, &snake, '-', '_');
    const fixed = snake;
    return if (std.mem.eql(u8, name, &fixed)) &.{name} else &.{ name, &fixed };
}

fn requireOption(package: *Build.Dependency, package_name: []const u8, comptime name: []const u8) void {
    const b = package.builder;
    for (comptime spellings(name)) |spelling| if (b.available_options_map.contains(spelling)) return;
    var known: std.ArrayList([]const u8) = .empty;
    var options = b.available_options_map.iterator();
    while (options.next()) |option| known.append(b.allocator, option.key_ptr.*) catch @panic("OOM");
    refuse(b, package_name, "option", name, known.items);
}

fn refuse(b: *Build, package: []const u8, kind: []const u8, name: []const u8, known: []const []const u8) noreturn {
    const listed = std.mem.join(b.allocator, ", ", known) catch @panic("OOM");
    std.process.fatal("the package {s} has no {s} named {s}. It has: {s}", .{
        package, kind, name, if (known.len == 0) "none" else listed,
    });
}
