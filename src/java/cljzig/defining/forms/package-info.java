/** What the macros and the public functions call. */
@NullMarked
package cljzig.defining.forms;

import org.jspecify.annotations.NullMarked;
