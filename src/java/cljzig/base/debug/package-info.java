/**
 * Maps a code address in a library to functions and source lines, inlined callers included. Reads
 * 32-bit DWARF 4 and 5. Internal, like every {@code cljzig} package.
 */
@NullMarked
package cljzig.base.debug;

import org.jspecify.annotations.NullMarked;
