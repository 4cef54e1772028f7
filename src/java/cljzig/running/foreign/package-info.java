/**
 * Native libraries that already exist: opening them, calling them and being called back. The logic
 * behind {@code clj-zig.foreign}. Internal, like every {@code cljzig} package.
 */
@NullMarked
package cljzig.running.foreign;

import org.jspecify.annotations.NullMarked;
