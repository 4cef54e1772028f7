package cljzig.defining.program;

import cljzig.building.artifact.Library;
import cljzig.building.artifact.LibrarySource;
import cljzig.building.artifact.ZigFunction;
import cljzig.model.layout.Passing;
import cljzig.model.type.Type;
import cljzig.running.library.ErrorNumbers;
import cljzig.running.library.HandleContent;
import cljzig.running.library.NativeLibrary;
import cljzig.running.library.Relocations;
import clojure.lang.Symbol;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the libraries that may exchange a handle or share a variable on one numbering of errors,
 * across namespaces. Zig numbers errors as it meets them, so each new build is first shown those
 * that have numbers.
 */
public final class ErrorNumbering {
  /** The first is for any build that has no reason to choose another. */
  private static final List<ErrorNumbers> NUMBERINGS = new ArrayList<>();

  /** By a handle's tag, and by that with the namespace that declares it. The latest counts. */
  private static final Map<Symbol, ErrorNumbers> BY_HANDLE = new HashMap<>();

  /**
   * By namespace, that of its lasting variables. Modes and releases of Zig each begin their own.
   */
  private static final Map<Symbol, ErrorNumbers> BY_NAMESPACE = new HashMap<>();

  /** For a numbering and a tag, how many errors the best informed library has. */
  private static final Map<List<Object>, Integer> MOST_KNOWN = new HashMap<>();

  /** The functions that look up names for themselves, and so cannot use the shared table. */
  private static final Set<LiveFunction> NAMERS = Collections.newSetFromMap(new WeakHashMap<>());

  private ErrorNumbering() {}

  /** The errors that are to have the first numbers in a library of these functions. */
  public static synchronized List<String> pinsFor(List<ZigFunction> functions) {
    return pinsFor(functions, false);
  }

  /** Any lasting library may turn out to have a variable. */
  static synchronized List<String> pinsFor(List<ZigFunction> functions, boolean lasting) {
    ErrorNumbers numbers = preferredBy(functions, lasting);
    return numbers == null ? List.of() : numbers.names();
  }

  /** Whether another build has extended the numbering, another way, while this one ran. */
  static synchronized boolean wasOvertaken(Library library) {
    LibrarySource source = Objects.requireNonNull(library.source());
    ErrorNumbers numbers = preferredBy(source.functions(), !library.lasting().isEmpty());
    return numbers != null
        && !numbers.names().equals(source.setting().errors())
        && !numbers.agreesWith(library.errors());
  }

  /**
   * Gives the function's library a numbering, if a handle or a variable could bring it an error.
   */
  static synchronized void join(LoadedFunction placement) {
    List<Type.Handle> handles = placement.handlesCarrying(HandleContent.UNKNOWN);
    boolean lasting = !placement.instances().isEmpty();
    if (handles.isEmpty() && !lasting) {
      return;
    }
    List<String> errors = placement.library().errors();
    NativeLibrary library = placement.loaded();
    ErrorNumbers numbers = library.errorNumbers();
    if (numbers == null) {
      numbers = agreeing(errors, preferredBy(List.of(placement.function()), lasting));
      library.numberErrors(numbers, errors);
    }
    if (placement.export().namesErrors() && !Relocations.shareErrorNames(library, numbers)) {
      library.noteThatItNamesErrors(placement.export().symbol());
    }
    if (lasting) {
      BY_NAMESPACE.put(placement.function().spec().namespace(), numbers);
    }
    for (Type.Handle handle : handles) {
      BY_HANDLE.put(handle.tag(), numbers);
      BY_HANDLE.put(qualified(handle), numbers);
      MOST_KNOWN.merge(List.of(numbers, handle.tag()), errors.size(), Math::max);
    }
  }

  static synchronized void watch(LiveFunction function) {
    LoadedFunction placement = function.placement();
    if (placement.loaded().namesErrors(placement.export().symbol())) {
      NAMERS.add(function);
    }
  }

  /** Those that could be handed an error that they have no name for. Each is given once. */
  static synchronized List<LiveFunction> takeOutdated() {
    List<LiveFunction> outdated = new ArrayList<>(0);
    for (LiveFunction function : NAMERS) {
      LoadedFunction placement = function.placement();
      ErrorNumbers numbers = placement.loaded().errorNumbers();
      int known = placement.library().errors().size();
      if (numbers != null
          && placement.handlesCarrying(HandleContent.UNKNOWN).stream()
              .anyMatch(
                  handle -> MOST_KNOWN.getOrDefault(List.of(numbers, handle.tag()), 0) > known)) {
        outdated.add(function);
      }
    }
    outdated.forEach(NAMERS::remove);
    return outdated;
  }

  private static ErrorNumbers agreeing(List<String> errors, @Nullable ErrorNumbers preferred) {
    if (preferred != null && preferred.agreesWith(errors)) {
      return preferred;
    }
    for (ErrorNumbers numbers : NUMBERINGS) {
      if (numbers.agreesWith(errors)) {
        return numbers;
      }
    }
    NUMBERINGS.add(new ErrorNumbers());
    return NUMBERINGS.getLast();
  }

  private static @Nullable ErrorNumbers preferredBy(List<ZigFunction> functions, boolean lasting) {
    List<Type.Handle> handles = new ArrayList<>();
    functions.forEach(function -> handles.addAll(Passing.handles(function.spec())));
    if ((handles.isEmpty() && !lasting) || NUMBERINGS.isEmpty()) {
      return null;
    }
    Symbol namespace = functions.isEmpty() ? null : functions.getFirst().spec().namespace();
    return Stream.concat(
            handles.stream().map(ErrorNumbering::qualified), handles.stream().map(Type.Handle::tag))
        .map(BY_HANDLE::get)
        .filter(Objects::nonNull)
        .findFirst()
        .orElse(BY_NAMESPACE.getOrDefault(namespace, NUMBERINGS.getFirst()));
  }

  private static Symbol qualified(Type.Handle handle) {
    return Symbol.intern(handle.home().toString(), handle.tag().getName());
  }
}
