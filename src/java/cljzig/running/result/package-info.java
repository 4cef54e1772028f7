/** What follows a native call: faults, the free protocol, and the copy of the result. Internal. */
@NullMarked
package cljzig.running.result;

import org.jspecify.annotations.NullMarked;
