/** Clojure functions that Zig calls. Internal. */
@NullMarked
package cljzig.running.callback;

import org.jspecify.annotations.NullMarked;
