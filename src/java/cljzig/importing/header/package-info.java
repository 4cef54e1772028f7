/**
 * What C headers declare, as the C compiler tells it. {@link
 * cljzig.importing.header.HeaderReflection} lists the passes.
 */
@NullMarked
package cljzig.importing.header;

import org.jspecify.annotations.NullMarked;
