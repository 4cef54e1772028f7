/** The index of the libraries in a jar: its format, and matching a function against it. */
@NullMarked
package cljzig.building.baked;

import org.jspecify.annotations.NullMarked;
