/** {@code importz}: a whole file, module or header, as Vars of a namespace. */
@NullMarked
package cljzig.defining.importz;

import org.jspecify.annotations.NullMarked;
