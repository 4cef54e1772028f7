/**
 * From generated source to a library on disk: keys, the compiler, the cache, baked jars. Internal.
 */
@NullMarked
package cljzig.artifact;

import org.jspecify.annotations.NullMarked;
