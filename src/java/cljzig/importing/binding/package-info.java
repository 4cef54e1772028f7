/**
 * From what the compiler describes to what the rest of the library knows: signatures, type
 * declarations and values. It reads no file and runs nothing.
 */
@NullMarked
package cljzig.importing.binding;

import org.jspecify.annotations.NullMarked;
