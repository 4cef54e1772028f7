/** How types lie on the wire and how values are passed, for a pointer width. Pure. Internal. */
@NullMarked
package cljzig.model.layout;

import org.jspecify.annotations.NullMarked;
