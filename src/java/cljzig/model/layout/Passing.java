package cljzig.model.layout;

import cljzig.model.signature.Spec;
import cljzig.model.type.Composite;
import cljzig.model.type.Scalar;
import cljzig.model.type.Type;
import cljzig.model.type.Types;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/**
 * How a parameter or result crosses a call. The generator and the call path both follow this, and
 * baked libraries depend on it.
 */
public enum Passing {
  /** A value in one 64-bit word: a scalar, an enum, a handle or a stream's iterator. */
  WORD,
  /** An address, in one word; zero is nil. */
  ADDRESS,
  /** A slice: two words, or as a result two out-parameters. */
  SPAN,
  /** The address of the wire form, or as a result an out-parameter for it. */
  REFERENCE,
  /** Nothing crosses. */
  NONE;

  public static Passing of(Type type) {
    return switch (type) {
      case Scalar scalar -> scalar.isWide() ? REFERENCE : WORD;
      case Type.Enumeration enumeration -> of(enumeration.backing());
      case Type.Handle _, Type.Stream _ -> WORD;
      case Type.Pointer _, Type.CString _, Type.Callback _, Type.Channel _ -> ADDRESS;
      case Type.Nilable nilable -> nilable.isNullable() ? ADDRESS : REFERENCE;
      case Type.Slice _ -> SPAN;
      case Composite _, Type.Array _, Type.Vector _, Type.Tuple _ -> REFERENCE;
      case Type.Borrowed(Type value) -> of(value);
      case Type.Released released -> of(released.value());
      case Type.ErrorUnion union -> of(union.payload());
      case Type.Supplied supplied -> supplied.isRegion() ? WORD : NONE;
      case Type.Out _ -> NONE;
    };
  }

  /** Whether the wrapper's last parameter is the address of a {@code Call}. */
  public static boolean takesCall(Spec spec) {
    for (Spec.Parameter parameter : spec.parameters()) {
      Type type = parameter.type();
      boolean direct = of(type) == WORD || isLendable(type) || isNullableHandle(type);
      if (of(type) == NONE ? type == Type.Supplied.ARENA : !direct) {
        return true;
      }
    }
    // A stream's elements may point into the memory of its call.
    return of(spec.result()) != WORD || spec.payload() instanceof Type.Stream;
  }

  /** The same for a library of that baked format. Before 3, a handle or nil needed one too. */
  public static boolean takesCall(Spec spec, int format) {
    return takesCall(spec)
        || (format < 3 && spec.parameters().stream().anyMatch(p -> isNullableHandle(p.type())));
  }

  /** Whether it takes only a handle or nil, as a {@code void *} does not. */
  public static boolean isNullableHandle(Type parameter) {
    return parameter instanceof Type.Nilable(Type.Handle handle) && !handle.isUntyped();
  }

  /** Whether some argument can be, or hold, an array of the caller's that the body points into. */
  public static boolean takesArrays(Spec spec) {
    for (Type type : Types.reachable(given(spec))) {
      if (type instanceof Type.Slice slice ? isLendable(slice) : type instanceof Type.Pointer) {
        return true;
      }
    }
    return false;
  }

  /** Whether the body is given some pointer into the memory of its call. */
  public static boolean takesPointers(Spec spec) {
    for (Type type : Types.reachable(given(spec))) {
      if (type instanceof Type.Slice
          || type instanceof Type.Pointer
          || type instanceof Type.CString
          || (type instanceof Type.Handle handle && handle.isUntyped())) {
        return true;
      }
    }
    return false;
  }

  private static List<Type> given(Spec spec) {
    List<Type> types = new ArrayList<>();
    for (Spec.Parameter parameter : spec.parameters()) {
      if (of(parameter.type()) != NONE) {
        types.add(parameter.type());
      }
    }
    return types;
  }

  /** Whether the JVM may pass this parameter in place, where it is not the call's to keep. */
  public static boolean isLendable(Type parameter) {
    return parameter instanceof Type.Slice slice
        && slice.view() != Type.View.STRING
        && slice.view() != Type.View.UNTYPED
        && slice.element().isPlain();
  }

  /**
   * One handle for each Zig type in the contract, and one more for each other way to close it.
   * Exports about a type are numbered by this.
   */
  public static List<Type.Handle> handles(Spec spec) {
    List<Type.Handle> handles = new ArrayList<>();
    for (Type.Handle handle : Types.reachable(spec.types(), Type.Handle.class)) {
      int index = indexOf(handles, handle);
      if (index < 0) {
        handles.add(handle);
      } else if (handle.owned()) {
        handles.set(index, handle);
      }
    }
    return handles;
  }

  /** Each has a thunk, whose export is numbered by this. */
  public static List<Type.Callback> callbacks(Spec spec) {
    return Types.reachable(spec.types(), Type.Callback.class);
  }

  public static int indexOf(List<Type.Handle> handles, Type.Handle handle) {
    for (int i = 0; i < handles.size(); i++) {
      Type.Handle other = handles.get(i);
      if (other.tag().equals(handle.tag())
          && (!other.owned()
              || !handle.owned()
              || Objects.equals(other.closer(), handle.closer()))) {
        return i;
      }
    }
    return -1;
  }
}
