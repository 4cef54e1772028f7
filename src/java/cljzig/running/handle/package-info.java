/** Pointers to Zig values that Clojure holds, and who closes them. Internal. */
@NullMarked
package cljzig.running.handle;

import org.jspecify.annotations.NullMarked;
