/**
 * Boundary types, signatures and options: read from Clojure forms, validated, and shown as Clojure
 * data. Pure. Internal, like every {@code cljzig} package.
 */
@NullMarked
package cljzig.contract;

import org.jspecify.annotations.NullMarked;
