/** The types, declarations and options that each namespace has. Internal. */
@NullMarked
package cljzig.namespace;

import org.jspecify.annotations.NullMarked;
