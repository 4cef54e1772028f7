/** Signatures, and the validated contract of one native function. Pure. */
@NullMarked
package cljzig.model.signature;

import org.jspecify.annotations.NullMarked;
