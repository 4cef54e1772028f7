/** The types, declarations and options that each namespace has. Internal. */
@NullMarked
package cljzig.model.namespace;

import org.jspecify.annotations.NullMarked;
