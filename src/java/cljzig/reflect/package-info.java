/** What Zig or C declares, as the compiler tells it. */
@NullMarked
package cljzig.reflect;

import org.jspecify.annotations.NullMarked;
