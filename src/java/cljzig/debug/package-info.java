/**
 * Maps a code address in an ELF library to source lines, inlined callers included. Reads what Zig's
 * LLVM backend writes: 32-bit DWARF 4. Internal, like every {@code cljzig} package.
 */
@NullMarked
package cljzig.debug;

import org.jspecify.annotations.NullMarked;
