/** Runs Zig on a recipe, for a target. Internal. */
@NullMarked
package cljzig.compiler;

import org.jspecify.annotations.NullMarked;
