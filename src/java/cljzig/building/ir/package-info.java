/** Reads and rewrites the text of LLVM's IR, as Zig prints it before optimising. Internal. */
@NullMarked
package cljzig.building.ir;

import org.jspecify.annotations.NullMarked;
