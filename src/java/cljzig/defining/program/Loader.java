package cljzig.defining.program;

import cljzig.base.data.Data;
import cljzig.building.artifact.CachedBuilds;
import cljzig.building.artifact.Library;
import cljzig.building.artifact.LibrarySource;
import cljzig.building.artifact.ZigFunction;
import cljzig.building.baked.BakedIndex;
import cljzig.building.baked.BakedResources;
import cljzig.building.toolchain.Toolchain;
import cljzig.running.library.NativeLibrary;
import clojure.lang.ExceptionInfo;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Gets a library into this process: from the cache, from a jar, or from the compiler. */
final class Loader {
  private static final int ATTEMPTS = 5;

  /** How often each library that has variables has been asked for. */
  private static final Map<Path, Integer> INSTANCES = new ConcurrentHashMap<>();

  private final boolean freshState;

  /** The first function to ask for each baked library, by digest. All the others ask too. */
  private final Map<String, LoadedFunction> extracted = new HashMap<>();

  /** {@code freshState} is whether a library's variables start again each time it is asked for. */
  Loader(boolean freshState) {
    this.freshState = freshState;
  }

  /** The first function's place; null if it is not cached, or what is cached does not load here. */
  @Nullable LoadedFunction find(LibrarySource source) {
    CachedBuilds builds = new CachedBuilds();
    Library cached = builds.find(source);
    return cached == null ? null : loadIfItWill(cached, builds);
  }

  /** {@code afresh} compiles even what is cached. */
  LoadedFunction build(LibrarySource source, Toolchain zig, boolean afresh) {
    CachedBuilds builds = new CachedBuilds();
    for (int attempt = 1; ; attempt++) {
      Library library =
          afresh || attempt > 1 ? builds.build(source, zig) : builds.findOrBuild(source, zig);
      try {
        return load(library, builds);
      } catch (ExceptionInfo e) {
        // Another process may have cleaned the cache, or put there what only it can load.
        boolean mayMend = (library.cached() && attempt == 1) || !Files.exists(library.path());
        if (!isUnloadable(e) || !mayMend || attempt == ATTEMPTS) {
          throw e;
        }
      }
    }
  }

  /** Null if the functions must be optimised at once. */
  @Nullable LoadedFunction buildQuickly(LibrarySource source, Toolchain zig) {
    CachedBuilds builds = new CachedBuilds();
    Library library = builds.findOrBuildQuickly(source, zig);
    LoadedFunction first = library == null ? null : loadIfItWill(library, builds);
    // The two back ends differ in how they call Zig's functions, lay out vectors and number errors.
    return first != null
            && first.library().exports().stream()
                .map(first::beside)
                .allMatch(LoadedFunction::hasOnlyData)
        ? first
        : null;
  }

  LoadedFunction extract(ZigFunction function, BakedIndex.Export baked) {
    LoadedFunction first = extracted.get(baked.library().digest());
    for (int attempt = 1; first == null; attempt++) {
      Library library = BakedResources.extract(baked.library());
      try {
        first = open(library, baked.of(function));
        extracted.put(baked.library().digest(), first);
      } catch (ExceptionInfo e) {
        if (Files.exists(library.path()) || attempt == ATTEMPTS) {
          throw e;
        }
      }
    }
    return first.beside(baked.of(function));
  }

  /** The system loads a file once, so state that starts again needs another file. */
  private LoadedFunction load(Library library, CachedBuilds builds) {
    int instance =
        freshState && library.hasVariables() ? INSTANCES.merge(library.path(), 1, Integer::sum) : 1;
    return open(
        instance == 1 ? library : builds.copy(library, instance), library.exports().getFirst());
  }

  private static LoadedFunction open(Library library, Library.Export export) {
    NativeLibrary loaded = NativeLibrary.load(library.path().toString(), export.function().spec());
    return new LoadedFunction(library, loaded, export);
  }

  private @Nullable LoadedFunction loadIfItWill(Library library, CachedBuilds builds) {
    try {
      return load(library, builds);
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
