/**
 * What every wing needs and that knows nothing of Zig functions: Clojure data, the one exception
 * type, the host, and object files. It uses no other wing.
 */
@NullMarked
package cljzig.base;

import org.jspecify.annotations.NullMarked;
