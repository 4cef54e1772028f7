/**
 * The machine that this JVM runs on: its processor, its C library, its folders and the library's
 * settings.
 */
@NullMarked
package cljzig.base.host;

import org.jspecify.annotations.NullMarked;
