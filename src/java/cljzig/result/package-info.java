/** What follows a native call: faults, the free protocol, and the copy of the result. Internal. */
@NullMarked
package cljzig.result;

import org.jspecify.annotations.NullMarked;
