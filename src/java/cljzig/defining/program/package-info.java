/**
 * A namespace as one running program: which library each function is in, and when it moves.
 * Internal.
 */
@NullMarked
package cljzig.defining.program;

import org.jspecify.annotations.NullMarked;
