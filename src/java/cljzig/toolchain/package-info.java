/** Finds, installs and runs the Zig compiler, and knows the host's settings and folders. */
@NullMarked
package cljzig.toolchain;

import org.jspecify.annotations.NullMarked;
