/** Method handles and hidden classes, which make a call's parts constants to the JIT. Internal. */
@NullMarked
package cljzig.running.jit;

import org.jspecify.annotations.NullMarked;
