/**
 * Reads Zig text: its tokens, its top-level declarations and the names that they refer to. Pure.
 */
@NullMarked
package cljzig.model.syntax;

import org.jspecify.annotations.NullMarked;
