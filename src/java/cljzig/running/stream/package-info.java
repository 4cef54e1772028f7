/** Zig iterators as Clojure collections. Internal. */
@NullMarked
package cljzig.running.stream;

import org.jspecify.annotations.NullMarked;
