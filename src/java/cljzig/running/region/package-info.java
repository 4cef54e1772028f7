/** The memory of imported functions, which lasts while a handle can reach it. Internal. */
@NullMarked
package cljzig.running.region;

import org.jspecify.annotations.NullMarked;
