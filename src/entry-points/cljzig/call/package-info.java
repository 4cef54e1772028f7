/** Names that released jars link to. They must not change. */
@NullMarked
package cljzig.call;

import org.jspecify.annotations.NullMarked;
