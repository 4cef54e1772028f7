/**
 * From the model to a library on disk: the generator, the compiler, C, packages and the cache. It
 * uses {@code base} and {@code model}, and calls no Zig function.
 */
@NullMarked
package cljzig.building;

import org.jspecify.annotations.NullMarked;
