/**
 * From a Zig file, a module or a C header to signatures, types and constants. It uses {@code base},
 * {@code model} and {@code building}, and calls no Zig function.
 */
@NullMarked
package cljzig.importing;

import org.jspecify.annotations.NullMarked;
