package cljzig.importing.binding;

import cljzig.importing.reflect.Container;
import cljzig.importing.reflect.ZigType;
import cljzig.importing.reflect.ZigType.Named;
import cljzig.importing.reflect.ZigType.Pointer;
import cljzig.importing.reflect.ZigType.Size;
import cljzig.importing.reflect.ZigType.Standard;
import java.util.List;
import java.util.function.Predicate;

/**
 * What a function's types say about its memory. The rest is observed when it runs, in {@code
 * running.region}. Where that could not keep memory safe, it is an {@link UnbindableException}.
 */
final class Lifetimes {
  private final List<ZigType> parameters;
  private final ZigType returned;
  private final ZigType result;
  private final TypeMapper forms;
  private final TypeTable types;
  private final TypeContents contents;

  Lifetimes(ZigType.Function function, TypeTable types) {
    this.parameters = function.parameters();
    this.returned = function.result();
    this.result = returned.present();
    this.forms = types.forms();
    this.types = types;
    this.contents = types.holdings();
  }

  static ZigType target(ZigType handle) {
    return handle.present() instanceof Pointer pointer ? pointer.target() : handle.present();
  }

  /** Whether the result is data that points to memory. */
  boolean returnsBuffers() {
    return hasBuffers(result);
  }

  boolean takesBuffers() {
    return parameters.stream().anyMatch(this::hasBuffers);
  }

  boolean allocates() {
    return parameters.contains(Standard.ALLOCATOR);
  }

  /** If so, its allocator is no arena. */
  boolean hasHandles() {
    return hasHandles(result) || parameters.stream().anyMatch(this::hasHandles);
  }

  boolean needsRegion() {
    return allocates() || hasHandles() || takesBuffers() || returnsBuffers();
  }

  /** Whether it makes a value with its allocator, and returns a pointer to that. */
  boolean isFactory() {
    return result instanceof Pointer && allocates() && !anyHandle(_ -> true, false);
  }

  /** Zig moves a value by copying it, and then two handles would close the same memory. */
  void requireNoMoves() {
    for (ZigType parameter : parameters) {
      ZigType given = parameter.present();
      boolean intoResult = isClosable(target(result)) && holdsInside(target(result), given);
      if (isClosable(given) && (intoResult || anyHandle(type -> holdsInside(type, given), true))) {
        throw UnbindableException.ofOwnership("may take over a handle that it is given by value");
      }
    }
    boolean mayAllocate = returned instanceof ZigType.Fallible;
    if (isClosable(result) && !mayAllocate && anyHandle(this::sharesWithResult, false)) {
      throw UnbindableException.ofOwnership("returns a value that may share memory with a handle");
    }
  }

  /** A reader, a writer and a pointer with no length cannot be copied for a handle. */
  void requireCopyable() {
    for (ZigType parameter : parameters) {
      if (parameter.present() instanceof Pointer pointer
          && (pointer.target() instanceof Standard
              || (pointer.size() == Size.MANY && !pointer.terminated()))) {
        Predicate<ZigType> keeps =
            type -> contents.hasPointer(type, held -> held.target().equals(pointer.target()));
        if ((forms.isHandle(result) && keeps.test(target(result))) || anyHandle(keeps, true)) {
          throw UnbindableException.ofOwnership(
              "may keep an argument that cannot be copied, and lives only during the call");
        }
      }
    }
  }

  private boolean sharesWithResult(ZigType holder) {
    return contents.of(holder).contains(result)
        || (isClosable(holder)
            && !contents.hasPointer(result, back -> back.target().equals(holder))
            && contents.hasPointer(
                result, mine -> !mine.constant() && contents.of(holder).contains(mine)));
  }

  private boolean holdsInside(ZigType holder, ZigType type) {
    return !holder.equals(type) && contents.of(holder).contains(type);
  }

  private boolean isClosable(ZigType type) {
    Container container = type instanceof Named named ? types.container(named) : null;
    return container != null && container.hasDeinit() && forms.isHandle(type);
  }

  /** Whether the type of some handle among the parameters passes the test. */
  private boolean anyHandle(Predicate<ZigType> test, boolean onlyMutable) {
    return parameters.stream()
        .filter(forms::isHandle)
        .filter(type -> !onlyMutable || (type.present() instanceof Pointer p && !p.constant()))
        .map(Lifetimes::target)
        .anyMatch(test);
  }

  private boolean hasHandles(ZigType type) {
    return forms.isHandle(type) || type.parts().stream().anyMatch(this::hasHandles);
  }

  private boolean hasBuffers(ZigType type) {
    return !forms.isHandle(type)
        && contents.hasPointer(
            type,
            pointer -> !(pointer.target() instanceof ZigType.Function) && !forms.isHandle(pointer));
  }
}
