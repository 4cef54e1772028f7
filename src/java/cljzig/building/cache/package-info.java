/** Libraries on disk, by key, shared by any number of threads and processes. Internal. */
@NullMarked
package cljzig.building.cache;

import org.jspecify.annotations.NullMarked;
