/** Names that released jars link to. They must not change. */
@NullMarked
package cljzig.define;

import org.jspecify.annotations.NullMarked;
