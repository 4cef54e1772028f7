/** Checks Clojure values and writes their wire forms, and reads them back. Internal. */
@NullMarked
package cljzig.running.codec;

import org.jspecify.annotations.NullMarked;
