//! Whose code an address is in.

const std = @import("std");
const system = @import("system.zig").this;

pub const Owner = enum {
    /// A function's library, or the supervisor.
    user,
    /// Any other library, which may hold a lock of its own.
    library,
    /// The C library or the loader, which may hold a lock that the JVM needs too.
    system,
    jvm,
    /// No loaded file holds it.
    nobody,
};

const Image = struct { id: usize, next: ?*const Image };

var user_images: std.atomic.Value(?*const Image) = .init(null);
var system_images: [system.landmarks.len]usize = undefined;
var jvm_image: usize = 0;
/// The JVM keeps all the code that it generates in one block.
var in_code_cache: usize = 0;

pub fn learn(stub: usize) void {
    for (&system_images, system.landmarks) |*image, landmark| image.* = system.imageNamed(landmark);
    jvm_image = system.imageNamed(system.jvm_landmark);
    in_code_cache = stub;
    addUserImage(@intFromPtr(&learn));
}

/// Counts the loaded file that holds `address` as the user's. A handler may be reading the list.
pub fn addUserImage(address: usize) void {
    const id = system.imageOf(address);
    if (isUserImage(id)) return;
    const image = std.heap.c_allocator.create(Image) catch return;
    image.* = .{ .id = id, .next = user_images.load(.acquire) };
    while (user_images.cmpxchgWeak(image.next, image, .release, .acquire)) |first| image.next = first;
}

pub fn ownerOf(address: usize) Owner {
    const image = system.imageOf(address);
    if (image == 0) return if (system.mayShareBlock(address, in_code_cache)) .jvm else .nobody;
    if (image == jvm_image) return .jvm;
    if (std.mem.findScalar(usize, &system_images, image) != null) return .system;
    return if (isUserImage(image)) .user else .library;
}

fn isUserImage(id: usize) bool {
    var next = user_images.load(.acquire);
    while (next) |image| : (next = image.next) if (image.id == id) return true;
    return false;
}
