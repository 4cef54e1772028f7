/** Composes a function's whole call, and makes a Clojure function of it. Internal. */
@NullMarked
package cljzig.running.call;

import org.jspecify.annotations.NullMarked;
