/**
 * Finds and reads what the user wrote: Zig files, their imports, and the forms' places. Internal.
 */
@NullMarked
package cljzig.model.source;

import org.jspecify.annotations.NullMarked;
