/**
 * Reads Zig through one tokenizer, and writes it with a map back to the user's lines. Pure.
 * Internal.
 */
@NullMarked
package cljzig.codegen;

import org.jspecify.annotations.NullMarked;
