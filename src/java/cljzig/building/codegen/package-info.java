/** Writes Zig, with a map back to the user's lines. Pure. */
@NullMarked
package cljzig.building.codegen;

import org.jspecify.annotations.NullMarked;
