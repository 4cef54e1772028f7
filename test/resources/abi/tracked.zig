//! The harness, as under `:zig/track-allocations`.

pub const __track_allocations = {};
pub const __panic_fn = @import("harness.zig").__panic_fn;
