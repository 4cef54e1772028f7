//! What a library asks of the supervisor, a library of its own that only the interactive mode
//! loads. So a function's library is the same in both modes. Part of the baked format.

const threads = @import("threads.zig");

/// Each does nothing on a thread that is in no supervised call.
pub const Supervisor = extern struct {
    /// Returns whether it took the text.
    print: *const fn (text: [*]const u8, len: usize) callconv(.c) bool,
    /// Ends the call if it is to stop. For a loop that is hardly ever outside the JVM.
    checkpoint: *const fn () callconv(.c) void,
    /// Stops the threads that may be using the stack below a guard's frame.
    abandon: *const fn (frame: usize) callconv(.c) void,
    /// Changes how a new thread starts, and returns whether it did.
    adopt: *const fn (*threads.Start) callconv(.c) bool,
    /// Undoes that, for a thread that the system refused.
    disown: *const fn (*const threads.Start) callconv(.c) void,
    /// A `checkpoint` before a callback, which also ends a call that must not have any.
    beforeUpcall: *const fn () callconv(.c) void,
};

/// Set by the JVM.
pub var supervisor: ?*const Supervisor = null;
