package cljzig.model.type;

import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Questions about all that a type reaches. */
public final class Types {
  private Types() {}

  /** The roots and every type inside them, each object once, inner ones first. */
  public static List<Type> reachable(List<Type> roots) {
    List<Type> found = new ArrayList<>();
    collect(roots, Collections.newSetFromMap(new IdentityHashMap<>()), found);
    return found;
  }

  /** The reachable types of one kind. */
  public static <T extends Type> List<T> reachable(List<Type> roots, Class<T> kind) {
    List<T> found = new ArrayList<>();
    for (Type type : reachable(roots)) {
      if (kind.isInstance(type)) {
        found.add(kind.cast(type));
      }
    }
    return found;
  }

  public static boolean contains(Type type, Class<? extends Type> kind) {
    return !reachable(List.of(type), kind).isEmpty();
  }

  /** Whether a value of this type can nest without limit. */
  public static boolean isRecursive(Type type) {
    for (Composite composite : reachable(List.of(type), Composite.class)) {
      if (reachable(composite.parts(), Composite.class).contains(composite)) {
        return true;
      }
    }
    return false;
  }

  /** Whether a result of this type can hold a buffer that is to be freed. */
  public static boolean ownsMemory(Type type) {
    return switch (type) {
      case Type.Borrowed _, Type.Stream _ -> false;
      case Type.Slice _, Type.Pointer _, Type.Released _ -> true;
      case Type.CString string -> string.owned();
      default -> !type.isPlain() && type.parts().stream().anyMatch(Types::ownsMemory);
    };
  }

  /** Whether an argument of this type has memory that the call provides. */
  public static boolean pointsToData(Type type) {
    return switch (type) {
      case Type.Slice _, Type.Pointer _, Type.CString _, Type.Out _ -> true;
      case Type.Callback _, Type.Channel _ -> false;
      default -> type.parts().stream().anyMatch(Types::pointsToData);
    };
  }

  /** The functions that the types name to close or free their values. */
  public static List<Releaser> releasers(List<Type> roots) {
    List<Releaser> found = new ArrayList<>();
    for (Type type : reachable(roots)) {
      if (type instanceof Type.Released released) {
        found.add(released.releaser());
      } else if (type instanceof Type.Handle handle && handle.closer() != null) {
        found.add(handle.closer());
      }
    }
    return found;
  }

  /** A scalar itself, or an enum's backing. Null for any other type. */
  public static @Nullable Scalar scalarOf(Type type) {
    if (type instanceof Type.Enumeration enumeration) {
      return enumeration.backing();
    }
    return type instanceof Scalar scalar ? scalar : null;
  }

  /** The type, less a {@code :nilable} around it. */
  public static Type present(Type type) {
    return type instanceof Type.Nilable nilable ? nilable.value() : type;
  }

  /** What a call gives when it does not fail. */
  public static Type payload(Type result) {
    return result instanceof Type.ErrorUnion union ? union.payload() : result;
  }

  private static void collect(List<Type> types, Set<Type> seen, List<Type> found) {
    for (Type type : types) {
      if (seen.add(type)) {
        collect(type.parts(), seen, found);
        found.add(type);
      }
    }
  }
}
