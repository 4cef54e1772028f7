/** The one reader of ELF files. Internal, like every {@code cljzig} package. */
@NullMarked
package cljzig.base.elf;

import org.jspecify.annotations.NullMarked;
