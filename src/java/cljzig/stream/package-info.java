/** Zig iterators as Clojure collections. Internal. */
@NullMarked
package cljzig.stream;

import org.jspecify.annotations.NullMarked;
