/**
 * From a set of functions to a library on disk, and what the compiler says they share. Internal.
 */
@NullMarked
package cljzig.building.artifact;

import org.jspecify.annotations.NullMarked;
