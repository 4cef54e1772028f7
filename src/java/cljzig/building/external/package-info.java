/** What the compiler reads in place: modules, C headers and C libraries. Internal. */
@NullMarked
package cljzig.building.external;

import org.jspecify.annotations.NullMarked;
