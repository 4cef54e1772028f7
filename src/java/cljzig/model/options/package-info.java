/** The options of a function or a namespace, parsed and validated. Pure. */
@NullMarked
package cljzig.model.options;

import org.jspecify.annotations.NullMarked;
