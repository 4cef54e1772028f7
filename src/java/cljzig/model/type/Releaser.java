package cljzig.model.type;

import clojure.lang.Symbol;

/**
 * The Zig function of an {@code [:owned T {:free "f"}]}.
 *
 * @param home the namespace whose declarations hold it
 * @param path its name there, such as {@code c.sqlite3_close}
 */
public record Releaser(Symbol home, String path) {}
