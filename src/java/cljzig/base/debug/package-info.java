/**
 * Maps a code address in an ELF library to source lines, inlined callers included. Reads what Zig's
 * back ends write: 32-bit DWARF 4 and 5. Internal, like every {@code cljzig} package.
 */
@NullMarked
package cljzig.base.debug;

import org.jspecify.annotations.NullMarked;
