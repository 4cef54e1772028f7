/** Runs Zig on a recipe, for a target. Internal. */
@NullMarked
package cljzig.building.compiler;

import org.jspecify.annotations.NullMarked;
