/** Clojure functions that Zig calls. Internal. */
@NullMarked
package cljzig.callback;

import org.jspecify.annotations.NullMarked;
