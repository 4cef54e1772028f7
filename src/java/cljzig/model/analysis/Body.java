package cljzig.model.analysis;

import cljzig.model.syntax.ZigSource;
import cljzig.model.type.Scalar;
import clojure.lang.Symbol;
import java.math.BigInteger;
import java.util.List;

/** What a function runs. */
public sealed interface Body {
  ZigSource source();

  /** Statements, after the constants that stand for comptime arguments. */
  record Inline(ZigSource source, List<Constant> constants) implements Body {}

  /**
   * A file, and the function in it to call. An import's is empty, and calls into a declaration.
   *
   * @param reflected whether the signature was chosen for that function, from its real type
   */
  record File(ZigSource source, String entry, boolean reflected) implements Body {
    public File(ZigSource source, String entry) {
      this(source, entry, false);
    }
  }

  /** A file that exports the C function itself. */
  record Raw(ZigSource source) implements Body {}

  /** A comptime argument, as the unsigned bits of its value: only digits reach the source. */
  record Constant(Symbol name, Scalar type, BigInteger bits) {}
}
