/** Native memory by address, the records shared with Zig, and what one call borrows. Internal. */
@NullMarked
package cljzig.running.memory;

import org.jspecify.annotations.NullMarked;
