package cljzig.importing.binding;

import cljzig.importing.reflect.Container;
import cljzig.importing.reflect.Declaration;
import cljzig.importing.reflect.ZigType;
import cljzig.importing.reflect.ZigType.Named;
import cljzig.importing.reflect.ZigType.Pointer;
import cljzig.importing.reflect.ZigType.Primitive;
import cljzig.importing.reflect.ZigType.Standard;
import cljzig.model.analysis.ParameterUse;
import cljzig.model.analysis.Prototype;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * Which memory outlives a call of one function, going by what its handles are able to hold. Where
 * one reading could free something twice, or too early, it is a {@link UnbindableException}.
 */
final class Lifetimes {
  /** As the keeper of arguments. */
  static final int RESULT = -1;

  private static final Pattern GIVES =
      Pattern.compile("(?is).*\\bcaller (owns|must free|is responsible for freeing).*");
  private static final Pattern TAKES = Pattern.compile("(?is).*\\b(takes?|assumes) ownership.*");

  /** Where a function's allocator takes memory from, and so who frees its result. */
  enum Memory {
    /** It has no allocator. */
    NONE,
    ARENA,
    HEAP
  }

  /** The parameters whose memory a handle may keep: that of a parameter, or the result. */
  record Keeping(int keeper, List<Integer> parameters) {}

  private final Declaration.Function function;
  private final List<ZigType> parameters;
  private final ZigType result;
  private final TypeMapper forms;
  private final TypeTable types;
  private final TypeContents holdings;

  Lifetimes(Declaration.Function function, TypeTable types) {
    this.function = function;
    this.parameters = function.type().parameters();
    this.result = function.type().result().present();
    this.forms = types.forms();
    this.types = types;
    this.holdings = types.holdings();
  }

  /** Whether the result is data that points to memory. */
  boolean returnsBuffers() {
    return !buffersIn(result).isEmpty();
  }

  boolean takesBuffers() {
    return parameters.stream().anyMatch(type -> !buffersIn(type).isEmpty());
  }

  Memory memory() {
    if (!parameters.contains(Standard.ALLOCATOR)) {
      return Memory.NONE;
    }
    boolean state = function.prototype().keepsState();
    if (!returnsBuffers()) {
      boolean lasts = state || forms.isHandle(result) || anyHandle(this::holdsMemory, false);
      return lasts ? Memory.HEAP : Memory.ARENA;
    }
    boolean handles = holdings.of(result).stream().anyMatch(this::isHandlePointer);
    Predicate<ZigType> needsOurs =
        type -> holdsMemory(type) && !holdings.of(type).contains(Standard.ALLOCATOR);
    if (!state && !handles && !anyHandle(needsOurs, true)) {
      return Memory.ARENA;
    }
    if (!saysThatItGives() && (state || anyHandle(this::couldHoldResult, false))) {
      throw UnbindableException.ofOwnership("returns memory that it may also keep");
    }
    return Memory.HEAP;
  }

  /** An argument belongs to the call, so what may be kept has to be copied. */
  Keeping keeping() {
    List<Integer> keepers = new ArrayList<>();
    if (forms.isHandle(result) && (result instanceof Named || isFactory())) {
      keepers.add(RESULT);
    }
    for (int i = 0; i < parameters.size(); i++) {
      if (forms.isHandle(parameters.get(i)) && isChanged(i)) {
        keepers.add(i);
      }
    }
    // Last, since a pointer that only seems new would lose the copies that it has.
    if (forms.isHandle(result)
        && ClojureNames.hasWord(function.name().last(), "create|new|init|make|open")) {
      keepers.add(RESULT);
    }
    for (int keeper : keepers) {
      List<Integer> kept = keptBy(keeper);
      if (!kept.isEmpty()) {
        return new Keeping(keeper, kept);
      }
    }
    return new Keeping(RESULT, List.of());
  }

  /** The type of the handle that is given copies which a clone could share, if one is. */
  List<ZigType> keeperType() {
    Keeping keeping = keeping();
    return keeping.parameters().isEmpty() || (keeping.keeper() == RESULT && onlyRefers())
        ? List.of()
        : List.of(typeOf(keeping.keeper()));
  }

  /**
   * Whether the result owns nothing, and has only constant pointers to handles that close, as a
   * time has to its zone. The function has no memory to make one in, so what those hold is theirs.
   */
  private boolean onlyRefers() {
    List<ZigType> references =
        holdings.of(result).stream()
            .filter(
                type ->
                    type instanceof Pointer p
                        && p.constant()
                        && p.size() == ZigType.Size.ONE
                        && isClosable(p.target()))
            .toList();
    return result instanceof Named
        && !isClosable(result)
        && parameters.stream()
            .allMatch(
                type ->
                    references.contains(type)
                        || !(forms.isHandle(type) || type == Standard.ALLOCATOR))
        && !function.prototype().keepsState()
        && holdings.apartFrom(references, result).stream().noneMatch(Pointer.class::isInstance);
  }

  /** Whether it makes a value with its allocator, and returns a pointer to that. */
  boolean isFactory() {
    return result instanceof Pointer
        && parameters.contains(Standard.ALLOCATOR)
        && !anyHandle(_ -> true, false);
  }

  /** No handle's close would free a copy for a variable. */
  void requireNoneInVariables() {
    for (int i = 0; i < parameters.size(); i++) {
      if (function.prototype().parameter(i).inVariable()
          && !buffersIn(parameters.get(i)).isEmpty()) {
        throw UnbindableException.ofOwnership(
            "may keep an argument in a variable, and not a copy of it");
      }
    }
  }

  /** Whether it makes a second value like the handle of that type which it is given. */
  boolean clones(ZigType type) {
    return result.equals(type) && anyHandle(type::equals, false);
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
    boolean allocates = function.type().result() instanceof ZigType.Fallible;
    if (isClosable(result) && !allocates && anyHandle(this::sharesWithResult, false)) {
      throw UnbindableException.ofOwnership("returns a value that may share memory with a handle");
    }
  }

  private ZigType typeOf(int keeper) {
    return target(keeper == RESULT ? result : parameters.get(keeper));
  }

  private List<Integer> keptBy(int keeper) {
    ZigType holder = typeOf(keeper);
    List<Integer> kept = new ArrayList<>();
    for (int i = 0; i < parameters.size(); i++) {
      ParameterUse use = function.prototype().parameter(i).use();
      boolean hidden = hides(holder) && !use.holders().isEmpty();
      for (Pointer buffer : buffersIn(parameters.get(i))) {
        boolean read =
            use.onlyRead() && (!use.copied() || buffer.equals(parameters.get(i).present()));
        if (!read
            && (hidden || canKeep(holder, buffer))
            && !(keeper != RESULT && isFilled(i, buffer))) {
          if (!buffer.constant() || TAKES.matcher(function.prototype().doc()).matches()) {
            throw UnbindableException.ofOwnership(
                "may keep an argument, which lives only during the call");
          }
          kept.add(i);
        }
      }
    }
    return kept.stream().distinct().toList();
  }

  /** Whether a method's mutable slice is, as nearly all are, a place for its output. */
  private boolean isFilled(int parameter, Pointer buffer) {
    return buffer.equals(parameters.get(parameter).present())
        && !buffer.constant()
        && !(buffer.target() instanceof Standard)
        && !ClojureNames.hasWord(
            function.name().last(), "set|reset|init|owned|attach|append|put|push");
  }

  private boolean canKeep(ZigType holder, Pointer buffer) {
    return holdings.hasPointer(
        holder,
        held -> held.target().equals(buffer.target()) && (held.constant() || !buffer.constant()));
  }

  private boolean couldHoldResult(ZigType holder) {
    Set<ZigType> held = holdings.of(holder);
    for (Pointer buffer : buffersIn(result)) {
      for (ZigType type : held) {
        boolean row = type instanceof Pointer || type instanceof ZigType.Array;
        if (row && type.parts().contains(buffer.target())) {
          return true;
        }
      }
    }
    return hides(holder);
  }

  /** Whether the type's fields do not tell all that it can hold. */
  private boolean hides(ZigType holder) {
    return holdings.isOpaque(holder) || holdings.of(holder).contains(Primitive.ANYOPAQUE);
  }

  private boolean sharesWithResult(ZigType holder) {
    return holdings.of(holder).contains(result)
        || (isClosable(holder)
            && !holdings.hasPointer(result, back -> back.target().equals(holder))
            && holdings.hasPointer(
                result, mine -> !mine.constant() && holdings.of(holder).contains(mine)));
  }

  private boolean saysThatItGives() {
    return ClojureNames.hasWord(function.name().last(), "owned|alloc|dupe")
        || GIVES.matcher(function.prototype().doc()).matches();
  }

  private boolean holdsInside(ZigType holder, ZigType type) {
    return !holder.equals(type) && holdings.of(holder).contains(type);
  }

  private boolean holdsMemory(ZigType type) {
    return holdings.isOpaque(type) || holdings.hasPointer(type, _ -> true);
  }

  private boolean isClosable(ZigType type) {
    Container container = type instanceof Named named ? types.container(named) : null;
    return container != null && container.hasDeinit() && forms.isHandle(type);
  }

  /** Whether the type of some handle among the parameters passes the test. */
  private boolean anyHandle(Predicate<ZigType> test, boolean onlyChanged) {
    return IntStream.range(0, parameters.size())
        .filter(i -> forms.isHandle(parameters.get(i)) && (!onlyChanged || isChanged(i)))
        .mapToObj(i -> target(parameters.get(i)))
        .anyMatch(test);
  }

  private boolean isHandlePointer(ZigType type) {
    return type instanceof Pointer && forms.isHandle(type);
  }

  private List<Pointer> buffersIn(ZigType type) {
    if (type.present() instanceof Pointer stream && stream.target() instanceof Standard) {
      return List.of(stream);
    }
    List<Pointer> buffers = new ArrayList<>();
    for (ZigType held : forms.isHandle(type) ? Set.<ZigType>of() : holdings.of(type)) {
      if (held instanceof Pointer pointer
          && !(pointer.target() instanceof ZigType.Function)
          && !forms.isHandle(pointer)) {
        buffers.add(pointer);
      }
    }
    return buffers;
  }

  /** A handle that is constant, or is passed by value, can still lead to what is changed. */
  private boolean isChanged(int handle) {
    Prototype prototype = function.prototype();
    String name = prototype.parameter(handle).name();
    return (parameters.get(handle).present() instanceof Pointer pointer && !pointer.constant())
        || (!(parameters.get(handle) instanceof ZigType.Optional)
            && prototype.parameters().stream()
                .anyMatch(other -> other.use().holders().contains(name)));
  }

  static ZigType target(ZigType handle) {
    return handle.present() instanceof Pointer pointer ? pointer.target() : handle.present();
  }
}
