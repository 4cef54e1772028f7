/** Loaded libraries: their exports, their faults and their allocations. Internal. */
@NullMarked
package cljzig.running.library;

import org.jspecify.annotations.NullMarked;
