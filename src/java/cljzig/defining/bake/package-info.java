/** Builds a namespace's libraries for each target, into a resource folder. */
@NullMarked
package cljzig.defining.bake;

import org.jspecify.annotations.NullMarked;
