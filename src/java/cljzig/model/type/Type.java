package cljzig.model.type;

import cljzig.model.type.TypeDeclaration.Member;
import clojure.lang.Symbol;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A boundary type, with its names looked up and its sugar removed. Layout, Zig text and the JVM's
 * readers and writers each have one case per kind here, whatever position the type stands in.
 *
 * <p>A result owns all the buffers that it reaches, except at or below a {@link Borrowed}.
 */
public sealed interface Type
    permits Scalar,
        Type.Declared,
        Type.Slice,
        Type.CString,
        Type.Array,
        Type.Vector,
        Type.Tuple,
        Type.Pointer,
        Type.Nilable,
        Type.Borrowed,
        Type.Released,
        Type.Handle,
        Type.ErrorUnion,
        Type.Stream,
        Type.Callback,
        Type.Channel,
        Type.Out,
        Type.Supplied {

  /** The types directly inside this one. */
  default List<Type> parts() {
    return List.of();
  }

  /** Whether Zig's value and the wire form are the same bytes, with no pointer among them. */
  default boolean isPlain() {
    return this instanceof Scalar;
  }

  /** This type without its ownership marker. */
  default Type unmarked() {
    return this;
  }

  /** A type with a declaration of its own. */
  sealed interface Declared extends Type permits Enumeration, Composite {
    TypeDeclaration declaration();

    /** The name in Zig, unquoted. A type from another namespace carries that namespace. */
    String zigName();
  }

  record Enumeration(TypeDeclaration.Enumeration declaration, String zigName) implements Declared {
    public Scalar backing() {
      return declaration.backing();
    }

    public List<Member> members() {
      return declaration.members();
    }

    @Override
    public boolean isPlain() {
      return true;
    }
  }

  /** What a slice is in Clojure. */
  enum View {
    VECTOR,
    STRING,
    PRIMITIVE_ARRAY,
    SEGMENT,
    /** As an argument, the bytes of whatever a {@code void *} takes. */
    UNTYPED
  }

  record Slice(Type element, boolean constant, View view) implements Type {
    @Override
    public List<Type> parts() {
      return List.of(element);
    }
  }

  /** Text that ends at a NUL. Unlike any other buffer, it is owned only if it says so. */
  record CString(boolean owned) implements Type {}

  record Array(int length, Type element) implements Type {
    @Override
    public List<Type> parts() {
      return List.of(element);
    }

    @Override
    public boolean isPlain() {
      return element.isPlain();
    }
  }

  /** A SIMD vector, which crosses as an array. */
  record Vector(Array array) implements Type {
    @Override
    public List<Type> parts() {
      return List.of(array);
    }
  }

  record Tuple(List<Type> parts) implements Type {}

  /** What a pointer argument is in Clojure. A pointer result is always the value. */
  enum Target {
    VALUE,
    ARRAY_OF_ONE,
    ARRAY
  }

  record Pointer(Type element, boolean constant, Target target) implements Type {
    @Override
    public List<Type> parts() {
      return List.of(element);
    }
  }

  record Nilable(Type value) implements Type {
    /** Whether the value is one word on the wire that is never zero, so that zero can be nil. */
    public boolean isNullable() {
      Type bare = value.unmarked();
      return bare instanceof Pointer
          || bare instanceof CString
          || bare instanceof Handle
          || bare instanceof Callback
          || bare instanceof Channel;
    }

    @Override
    public List<Type> parts() {
      return List.of(value);
    }
  }

  record Borrowed(Type value) implements Type {
    @Override
    public List<Type> parts() {
      return List.of(value);
    }

    @Override
    public boolean isPlain() {
      return value.isPlain();
    }

    @Override
    public Type unmarked() {
      return value.unmarked();
    }
  }

  /** A result that is read as if borrowed, and then given whole to a function of the user's. */
  record Released(Borrowed value, Releaser releaser) implements Type {
    @Override
    public List<Type> parts() {
      return List.of(value);
    }

    @Override
    public Type unmarked() {
      return value.unmarked();
    }
  }

  /**
   * A pointer that Clojure holds, and does not copy through.
   *
   * @param tag the Zig type's name, with no namespace
   * @param home the namespace whose declarations hold that type
   * @param target how that type lies in memory, unless only Zig knows
   * @param byValue whether C passes the value itself to a callback, or expects that back
   * @param closer what closes an owned one, in place of {@code deinit} and the C allocator
   */
  record Handle(
      Symbol tag,
      Symbol home,
      String zigName,
      boolean constant,
      @Nullable NativeType target,
      boolean owned,
      @Nullable Releaser closer,
      boolean byValue)
      implements Type {
    Handle ownedWith(@Nullable Releaser closer) {
      return new Handle(tag, home, zigName, constant, target, true, closer, byValue);
    }

    Handle passedByValue() {
      return new Handle(tag, home, zigName, constant, target, owned, closer, true);
    }

    /** Whether it is C's {@code void *}. */
    public boolean isUntyped() {
      return zigName.equals(NativeType.Opaque.VOID.name());
    }
  }

  /** A null {@code errors} is {@code anyerror}. */
  record ErrorUnion(@Nullable Symbol errors, Type payload) implements Type {
    @Override
    public List<Type> parts() {
      return List.of(payload);
    }
  }

  record Stream(Type element, Composite iterator, TypeDeclaration.Iteration functions)
      implements Type {
    @Override
    public List<Type> parts() {
      return List.of(element, iterator);
    }
  }

  /**
   * A Clojure function that native code calls.
   *
   * @param parameters those that the Clojure function gets
   * @param convention what stands in its {@code callconv}, or null for Zig's own
   * @param lengths in order, the parameters that native code passes as well
   */
  record Callback(
      List<Type> parameters, Type result, @Nullable String convention, List<Length> lengths)
      implements Type {
    /** Both indices are among the {@link #nativeParameters}. */
    public record Length(int index, Scalar type, int slice) {}

    /** With the lengths, and with a pointer for each slice that has one. */
    public List<Type> nativeParameters() {
      List<Type> all = new ArrayList<>(parameters);
      lengths.forEach(length -> all.add(length.index(), length.type()));
      for (Length length : lengths) {
        Type given = all.get(length.slice());
        Slice slice = (Slice) Types.present(given);
        Type pointer = new Pointer(slice.element(), slice.constant(), Target.ARRAY);
        all.set(length.slice(), given instanceof Nilable ? new Nilable(pointer) : pointer);
      }
      return all;
    }

    public Callback withConvention(@Nullable String other) {
      return new Callback(parameters, result, other, lengths);
    }

    /** Whether it could have C's convention. */
    public boolean suitsC() {
      return nativeParameters().stream().allMatch(CallbackTypes::isOfC)
          && CallbackTypes.isOfC(result);
    }

    @Override
    public List<Type> parts() {
      List<Type> parts = new ArrayList<>(parameters);
      parts.add(result);
      return parts;
    }
  }

  /** A Java stream, as Zig's reader or writer. */
  enum Channel implements Type {
    READER,
    WRITER;

    private static final Callback TRANSFER =
        new Callback(
            List.of(Scalar.USIZE, Scalar.USIZE),
            new ErrorUnion(null, Scalar.USIZE),
            null,
            List.of());

    /** Moves up to so many bytes to or from an address, and says how many it did. */
    public Callback transfer() {
      return TRANSFER;
    }

    @Override
    public List<Type> parts() {
      return List.of(transfer());
    }
  }

  /** A parameter that the body fills in. Its value is a part of {@link Spec#result}. */
  record Out(Type value) implements Type {
    @Override
    public List<Type> parts() {
      return List.of(value);
    }
  }

  /** A parameter that the library supplies. */
  enum Supplied implements Type {
    ARENA,
    /** The same in Zig. The caller passes the JVM's arena that is to own the result's segments. */
    CALLER_ARENA,
    ALLOCATOR,
    IO,
    /** Where an imported function's memory lasts. Inspection does not show it. */
    REGION,
    /** The same for one that keeps no argument, but in a handle that it returns. */
    BORROWING_REGION;

    public boolean isRegion() {
      return this == REGION || this == BORROWING_REGION;
    }
  }
}
