/**
 * What the user declared: types, signatures, options, Zig source and each namespace's declarations.
 * It uses only {@code base}, and neither runs a process nor touches native memory.
 */
@NullMarked
package cljzig.model;

import org.jspecify.annotations.NullMarked;
