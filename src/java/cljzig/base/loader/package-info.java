/** Opens shared libraries through the system's loader. */
@NullMarked
package cljzig.base.loader;

import org.jspecify.annotations.NullMarked;
