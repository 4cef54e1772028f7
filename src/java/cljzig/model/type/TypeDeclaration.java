package cljzig.model.type;

import clojure.lang.IPersistentMap;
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

  /** Null unless this describes a type that Zig has already. */
  @Nullable Counterpart counterpart();

  /**
   * The type of a file or a header that a declaration stands for. No copy of it is generated.
   *
   * @param expression Zig text for it, in the declaration's namespace
   * @param names Zig's names for the members
   * @param order the fields as they lie in memory, if the struct can cross as its own bytes
   * @param defaults by key, the values of the fields that may be left out
   * @param open whether it is an enum that also holds the numbers that it does not list
   * @param layout null unless it is a struct of C
   */
  record Counterpart(
      String expression,
      List<String> names,
      @Nullable List<Integer> order,
      IPersistentMap defaults,
      boolean open,
      @Nullable CLayout layout) {
    /** Ends the name of its alias in generated Zig. */
    public static final String SUFFIX = "__own";

    static String canonical(@Nullable Counterpart type) {
      if (type == null) {
        return "";
      }
      String text = " = " + type.expression + " " + type.names + " " + type.order;
      return type.layout == null ? text : text + " " + type.layout.canonical();
    }
  }

  /** Null unless this describes a struct of C. */
  default @Nullable CLayout cLayout() {
    Counterpart own = counterpart();
    return own == null ? null : own.layout();
  }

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
      @Nullable Symbol factory,
      @Nullable Counterpart counterpart)
      implements TypeDeclaration {
    public Fields of(Counterpart type) {
      return new Fields(namespace, name, kind, fields, iteration, factory, type);
    }

    @Override
    public String canonical() {
      StringBuilder text = new StringBuilder(kind.name());
      for (Field field : fields) {
        text.append(' ').append(field.name()).append(' ').append(field.form().text());
      }
      return iteration == null
          ? text + Counterpart.canonical(counterpart)
          : text + " | " + iteration.next() + " " + iteration.deinit();
    }
  }

  record Enumeration(
      Symbol namespace,
      Symbol name,
      Scalar backing,
      List<Member> members,
      @Nullable Counterpart counterpart)
      implements TypeDeclaration {
    public Enumeration of(Counterpart type, Scalar itsBacking) {
      return new Enumeration(namespace, name, itsBacking, members, type);
    }

    public boolean isOpen() {
      return counterpart != null && counterpart.open();
    }

    @Override
    public String canonical() {
      StringBuilder text = new StringBuilder("ENUM ").append(backing.zigName());
      for (Member member : members) {
        text.append(' ').append(member.name()).append(' ').append(member.value());
      }
      return text + Counterpart.canonical(counterpart);
    }
  }
}
