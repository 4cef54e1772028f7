package cljzig.importing.reflect;

import cljzig.model.analysis.Prototype;
import org.jspecify.annotations.Nullable;

/** One thing that a file, a module or a header declares. */
public sealed interface Declaration {
  Name name();

  default Declaration withDoc(String doc) {
    return switch (this) {
      case Function f -> new Function(name(), f.type(), f.prototype().withDoc(doc));
      case Constant c -> new Constant(name(), c.type(), c.value(), c.whyNoValue(), doc);
      case TypeName t -> new TypeName(name(), t.type(), doc);
      case Unusable _ -> this;
    };
  }

  record Function(Name name, ZigType.Function type, Prototype prototype) implements Declaration {}

  /** The value is as {@code reflect.zig} spells it, unless there is a reason why it has none. */
  record Constant(
      Name name, ZigType type, @Nullable Object value, @Nullable String whyNoValue, String doc)
      implements Declaration {
    public static final String VARIABLE = "is a variable";
  }

  record TypeName(Name name, ZigType type, String doc) implements Declaration {}

  record Unusable(Name name, String reason) implements Declaration {
    /** How the reason starts for one that the compiler refuses. */
    public static final String UNCOMPILED = "does not compile";
  }
}
