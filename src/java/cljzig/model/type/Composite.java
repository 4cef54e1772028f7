package cljzig.model.type;

import clojure.lang.Symbol;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A struct, packed struct or union. It can contain itself, so it compares by identity and gets its
 * fields after it exists; it does not change once its {@link Resolver} has returned.
 */
public final class Composite implements Type.Declared {
  public enum Kind {
    STRUCT,
    PACKED,
    UNION
  }

  public record Field(Symbol name, TypeForm form, Type type) {}

  private final TypeDeclaration.Fields declaration;
  private final String zigName;
  private List<Field> fields = List.of();
  private @Nullable Boolean plain;
  private @Nullable NativeType imported;

  Composite(TypeDeclaration.Fields declaration, String zigName) {
    this.declaration = declaration;
    this.zigName = zigName;
  }

  void setImported(@Nullable NativeType imported) {
    this.imported = imported;
  }

  /** How it lies in memory, if it is an import's and the import says. */
  public @Nullable NativeType imported() {
    return imported;
  }

  void complete(List<Field> fields) {
    this.fields = List.copyOf(fields);
  }

  @Override
  public TypeDeclaration.Fields declaration() {
    return declaration;
  }

  @Override
  public String zigName() {
    return zigName;
  }

  public Symbol name() {
    return declaration.name();
  }

  public Kind kind() {
    return declaration.kind();
  }

  public List<Field> fields() {
    return fields;
  }

  /** What Zig calls the field at that index. */
  public String zigNameOf(int field) {
    TypeDeclaration.Counterpart own = declaration.counterpart();
    return own == null ? Names.plain(fields.get(field).name()) : own.names().get(field);
  }

  /**
   * Whether this stands in for a type that {@code declarez} has promised. No real union is empty.
   */
  public boolean isOnlyAnnounced() {
    return kind() == Kind.UNION && declaration.fields().isEmpty();
  }

  @Override
  public List<Type> parts() {
    List<Type> parts = new ArrayList<>();
    for (Field field : fields) {
      parts.add(field.type());
    }
    return parts;
  }

  /** A plain struct is an {@code extern struct} in Zig, unless it is a file's own. */
  @Override
  public boolean isPlain() {
    if (plain == null) {
      boolean all = kind() != Kind.UNION;
      for (Field field : fields) {
        all = all && (kind() == Kind.PACKED || fitsExternStruct(field.type()));
      }
      if (kind() == Kind.STRUCT && declaration.counterpart() != null) {
        all = declaration.counterpart().order() != null;
      }
      plain = all;
    }
    return plain;
  }

  @Override
  public String toString() {
    return zigName;
  }

  /** The bits that a type takes in a packed struct, on this machine. */
  public static int bitsOf(Type type) {
    return bitsOf(type, Scalar.C_LONG.bits());
  }

  /** The same, where C's {@code long} has {@code longBits}. */
  public static int bitsOf(Type type, int longBits) {
    Scalar scalar = Types.scalarOf(type);
    if (scalar != null) {
      return scalar.isLong() ? longBits : scalar.bits();
    }
    int bits = 0;
    for (Type part : type.parts()) {
      bits = Math.addExact(bits, bitsOf(part, longBits));
    }
    return bits;
  }

  /**
   * C has no integer of 24 bits, so Zig keeps one, or such a packed struct, out of an extern one.
   */
  static boolean fitsExternStruct(Type type) {
    if (type.unmarked() instanceof Type.Array array) {
      return fitsExternStruct(array.element());
    }
    if (type.unmarked() instanceof Composite inner && inner.kind() == Kind.PACKED) {
      return Scalar.isWidthOfC(bitsOf(inner, Integer.SIZE))
          && Scalar.isWidthOfC(bitsOf(inner, Long.SIZE));
    }
    if (type.unmarked() instanceof Composite inner && inner.declaration.counterpart() != null) {
      return false;
    }
    Scalar scalar = Types.scalarOf(type);
    return type.isPlain() && (scalar == null || !scalar.isOdd());
  }
}
