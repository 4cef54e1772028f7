package cljzig.contract;

import clojure.lang.Symbol;
import java.math.BigInteger;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A named type as it was declared. Field types stay as forms and are looked up at each build, so a
 * function that is built again sees the latest of every type that it reaches.
 */
public sealed interface TypeDeclaration {
  Symbol namespace();

  Symbol name();

  /** What the author wrote, as text that baked libraries are matched by. It must never change. */
  String canonical();

  record Field(Symbol name, TypeForm form) {}

  record Member(Symbol name, BigInteger value) {}

  /** The Zig functions that step a stream's iterator and dispose of it. */
  record Iteration(String next, String deinit) {}

  /**
   * A struct, packed struct or union.
   *
   * @param factory the {@code map->T} function, if the type is a record in Clojure
   */
  record Fields(
      Symbol namespace,
      Symbol name,
      Composite.Kind kind,
      List<Field> fields,
      @Nullable Iteration iteration,
      @Nullable Symbol factory)
      implements TypeDeclaration {
    @Override
    public String canonical() {
      StringBuilder text = new StringBuilder(kind.name());
      for (Field field : fields) {
        text.append(' ').append(field.name()).append(' ').append(field.form().text());
      }
      return iteration == null
          ? text.toString()
          : text + " | " + iteration.next() + " " + iteration.deinit();
    }
  }

  record Enumeration(Symbol namespace, Symbol name, Scalar backing, List<Member> members)
      implements TypeDeclaration {
    @Override
    public String canonical() {
      StringBuilder text = new StringBuilder("ENUM ").append(backing.zigName());
      for (Member member : members) {
        text.append(' ').append(member.name()).append(' ').append(member.value());
      }
      return text.toString();
    }
  }
}
