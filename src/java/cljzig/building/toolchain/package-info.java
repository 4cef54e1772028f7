/** Finds, installs and runs the Zig compiler. */
@NullMarked
package cljzig.building.toolchain;

import org.jspecify.annotations.NullMarked;
