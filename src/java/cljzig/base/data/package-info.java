/** Clojure data, digests and the one exception type. Pure. */
@NullMarked
package cljzig.base.data;

import org.jspecify.annotations.NullMarked;
