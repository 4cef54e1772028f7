/**
 * What the macros and the public functions call. Released macro expansions name these classes.
 * Internal.
 */
@NullMarked
package cljzig.define;

import org.jspecify.annotations.NullMarked;
