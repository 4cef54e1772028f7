/** The indexes and libraries in a jar: their format, and finding those that run here. */
@NullMarked
package cljzig.building.baked;

import org.jspecify.annotations.NullMarked;
