/** Libraries in jars: making them, their index, and finding them again. Internal. */
@NullMarked
package cljzig.bake;

import org.jspecify.annotations.NullMarked;
