/** Boundary types: parsed from Clojure forms, resolved and validated. Pure. */
@NullMarked
package cljzig.model.type;

import org.jspecify.annotations.NullMarked;
