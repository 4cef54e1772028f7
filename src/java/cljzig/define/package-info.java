/** What the macros and functions call: a namespace's declarations, and the pipeline. Internal. */
@NullMarked
package cljzig.define;

import org.jspecify.annotations.NullMarked;
