/**
 * What the macros and the public functions do: it builds, loads, redefines, imports and bakes. It
 * is the only wing that may use all the others.
 */
@NullMarked
package cljzig.defining;

import org.jspecify.annotations.NullMarked;
