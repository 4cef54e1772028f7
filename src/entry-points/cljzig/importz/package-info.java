/** Names that released jars link to. They must not change. */
@NullMarked
package cljzig.importz;

import org.jspecify.annotations.NullMarked;
