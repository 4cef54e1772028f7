/**
 * Watches the calls of the interactive mode: their faults, their interrupts, their threads and what
 * they print. Outside that mode nothing here is loaded. Internal, like every {@code cljzig}
 * package.
 */
@NullMarked
package cljzig.running.supervisor;

import org.jspecify.annotations.NullMarked;
