/**
 * The call path: encoders, decoders, call memory, the free protocol, handles and streams. Internal.
 */
@NullMarked
package cljzig.call;

import org.jspecify.annotations.NullMarked;
