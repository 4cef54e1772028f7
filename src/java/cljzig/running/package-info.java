/**
 * Calls into a loaded library: memory, codecs, handles, callbacks and streams. It uses {@code base}
 * and {@code model}, and never the compiler.
 */
@NullMarked
package cljzig.running;

import org.jspecify.annotations.NullMarked;
