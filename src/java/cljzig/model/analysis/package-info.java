/** Works on Zig text that has been read: what a function reaches, and renaming. Pure. */
@NullMarked
package cljzig.model.analysis;

import org.jspecify.annotations.NullMarked;
