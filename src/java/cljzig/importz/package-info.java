/** {@code importz}: a whole file, module or header, as Vars of a namespace. */
@NullMarked
package cljzig.importz;

import org.jspecify.annotations.NullMarked;
