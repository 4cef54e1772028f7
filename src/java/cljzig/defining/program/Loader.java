package cljzig.defining.program;

import cljzig.base.data.Data;
import cljzig.building.artifact.CachedBuilds;
import cljzig.building.artifact.Library;
import cljzig.building.artifact.LibrarySource;
import cljzig.building.artifact.SharedGlobals;
import cljzig.building.artifact.ZigFunction;
import cljzig.building.baked.BakedIndex;
import cljzig.building.baked.BakedResources;
import cljzig.building.toolchain.Toolchain;
import cljzig.running.library.NativeLibrary;
import clojure.lang.ExceptionInfo;
import java.nio.file.Files;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Gets a library into this process: from the cache, from a jar, or from the compiler. */
final class Loader {
  private static final int ATTEMPTS = 5;

  private interface Binder {
    List<Instance> bind(Library library, NativeLibrary loaded);
  }

  private final LastingState state;
  private final boolean freshState;

  /** The first function to ask for each baked library, by digest. All the others ask too. */
  private final Map<String, LoadedFunction> extracted = new HashMap<>();

  /** {@code freshState} is whether a library's variables start again each time it is asked for. */
  Loader(LastingState state, boolean freshState) {
    this.state = state;
    this.freshState = freshState;
  }

  /** The first function's place; null if it is not cached, or what is cached does not load here. */
  @Nullable LoadedFunction find(LibrarySource source) {
    Library cached = new CachedBuilds().find(source);
    return cached == null ? null : loadIfItWill(cached);
  }

  /** {@code afresh} compiles even what is cached. */
  LoadedFunction build(LibrarySource source, Toolchain zig, boolean afresh) {
    return build(source, zig, afresh, state::bind);
  }

  /** The optimised build of a quick library, on the same state. It needs no lock. */
  LoadedFunction optimize(LoadedFunction quick) {
    LibrarySource source = Objects.requireNonNull(quick.library().source()).built(false);
    Binder binder = (library, loaded) -> LastingState.bindLike(quick, library, loaded);
    Library cached = new CachedBuilds().find(source);
    LoadedFunction found = cached == null ? null : loadIfItWill(cached, binder);
    return found != null
        ? found
        : build(source, Toolchain.get(source.version()).inBackground(), true, binder);
  }

  private LoadedFunction build(LibrarySource source, Toolchain zig, boolean afresh, Binder binder) {
    CachedBuilds builds = new CachedBuilds();
    for (int attempt = 1; ; attempt++) {
      Library library =
          afresh || attempt > 1 ? builds.build(source, zig) : builds.findOrBuild(source, zig);
      try {
        return load(library, binder);
      } catch (ExceptionInfo e) {
        // Another process may have cleaned the cache, or put there what only it can load.
        boolean mayMend = (library.cached() && attempt == 1) || !Files.exists(library.path());
        if (!isUnloadable(e) || !mayMend || attempt == ATTEMPTS) {
          throw e;
        }
      }
    }
  }

  LoadedFunction extract(ZigFunction function, BakedIndex.Export baked) {
    BakedIndex.File file = baked.library();
    String symbol = function.spec().symbol() + baked.suffix();
    Library.Export export =
        new Library.Export(function, 0, symbol, SharedGlobals.UNKNOWN, baked.effects());
    LoadedFunction first = extracted.get(file.digest());
    if (first == null) {
      first =
          BakedResources.open(
              file,
              copy -> {
                Library library =
                    new Library(copy.path(), null, file.errors(), List.of(), copy.cached());
                return open(LibraryCopies.of(library, freshState), export, (_, _) -> List.of());
              });
      extracted.put(file.digest(), first);
    }
    return first.beside(export);
  }

  /** The next to ask for a baked library gets a copy of it. */
  void forgetExtracted() {
    extracted.clear();
  }

  private LoadedFunction load(Library library, Binder binder) {
    return open(
        LibraryCopies.of(library, freshState && library.hasState()),
        library.exports().getFirst(),
        binder);
  }

  private static LoadedFunction open(Library library, Library.Export export, Binder binder) {
    NativeLibrary loaded = NativeLibrary.load(library.path().toString(), export.function().spec());
    return new LoadedFunction(library, loaded, binder.bind(library, loaded), export);
  }

  @Nullable LoadedFunction loadIfItWill(Library library) {
    return loadIfItWill(library, state::bind);
  }

  private @Nullable LoadedFunction loadIfItWill(Library library, Binder binder) {
    try {
      return load(library, binder);
    } catch (ExceptionInfo e) {
      if (!isUnloadable(e)) {
        throw e;
      }
      return null;
    }
  }

  private static boolean isUnloadable(ExceptionInfo failure) {
    return Data.get(failure.getData(), "foreign/error") != null;
  }
}
