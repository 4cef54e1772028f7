/** What Zig or C declares, as the compiler tells it. */
@NullMarked
package cljzig.importing.reflect;

import org.jspecify.annotations.NullMarked;
