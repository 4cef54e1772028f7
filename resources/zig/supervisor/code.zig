//! Whose code an address is in.

const std = @import("std");
const system = @import("system.zig").this;

pub const Owner = enum {
    /// A body, or a library that it uses.
    user,
    /// The C library or the loader, which may hold a lock that the JVM needs too.
    system,
    jvm,
    /// No loaded file holds it.
    nobody,
};

var system_images: [system.landmarks.len]usize = undefined;
var jvm_image: usize = 0;
/// The JVM keeps all the code that it generates in one block.
var in_code_cache: usize = 0;

pub fn learn(stub: usize) void {
    for (&system_images, system.landmarks) |*image, landmark| image.* = system.imageNamed(landmark);
    jvm_image = system.imageNamed(system.jvm_landmark);
    in_code_cache = stub;
}

pub fn ownerOf(address: usize) Owner {
    const image = system.imageOf(address);
    if (image == 0) return if (system.mayShareBlock(address, in_code_cache)) .jvm else .nobody;
    if (image == jvm_image) return .jvm;
    return if (std.mem.findScalar(usize, &system_images, image) == null) .user else .system;
}
