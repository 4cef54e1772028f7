package cljzig.base.loader;

import cljzig.base.data.Failure;
import clojure.lang.ExceptionInfo;
import java.io.File;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SymbolLookup;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Opens shared libraries and finds their symbols. Every program runs this at start-up, so it avoids
 * lambdas, which are slow to link in a cold JVM.
 */
public final class SharedLibraries {
  private SharedLibraries() {}

  /** Opens the file at {@code path}, with no system search. It stays open until the JVM exits. */
  @SuppressWarnings("restricted")
  public static SymbolLookup open(@Nullable String path) {
    if (path == null || path.isBlank()) {
      throw openFailed(path, "the path is empty").build();
    }
    try {
      return SymbolLookup.libraryLookup(Path.of(path), Arena.global());
    } catch (IllegalCallerException e) {
      throw accessDenied(e);
    } catch (InvalidPathException e) {
      throw openFailed(path, "it is not a valid path").explaining(e).build();
    } catch (IllegalArgumentException e) {
      SymbolLookup cached = DyldCache.open(path);
      if (cached != null) {
        return cached;
      }
      throw openFailed(path, whyRefused(Path.of(path))).explaining(e).build();
    }
  }

  /** The same, for a library that was linked to others in {@code linkPaths}. */
  public static SymbolLookup open(@Nullable String path, List<String> linkPaths) {
    // Elsewhere the library has recorded them itself.
    boolean windows = File.separatorChar == '\\';
    return windows && !linkPaths.isEmpty() ? DllSearch.open(path, linkPaths) : open(path);
  }

  /** The address of the symbol {@code name}, which must exist. */
  public static MemorySegment find(SymbolLookup library, String name) {
    Optional<MemorySegment> address = library.find(name);
    if (address.isEmpty()) {
      throw Failure.foreign("symbol-not-found", "The library exports no symbol named " + name)
          .with("symbol", name)
          .build();
    }
    return address.get();
  }

  /** The failure to throw when the JVM refuses a restricted method of {@code java.lang.foreign}. */
  public static ExceptionInfo accessDenied(IllegalCallerException cause) {
    Module module = SharedLibraries.class.getModule();
    String option =
        "--enable-native-access=" + (module.isNamed() ? module.getName() : "ALL-UNNAMED");
    return Failure.of(
            "native-access-disabled", "This JVM denies native access. Start it with " + option)
        .with("clj-zig/jvm-option", option)
        .explaining(cause)
        .build();
  }

  private static String whyRefused(Path file) {
    if (!Files.exists(file)) {
      return "there is no such file";
    }
    String complaint = LoadError.about(file.toAbsolutePath().toString());
    return "it is not a shared library for this platform, or something it needs is missing"
        + (complaint == null ? "" : ". The loader says: " + complaint);
  }

  private static Failure openFailed(@Nullable String path, String reason) {
    String library = path == null ? "nil" : '"' + path + '"';
    return Failure.foreign(
            "library-open-failed", "Cannot open the library " + library + ": " + reason)
        .with("path", path);
  }
}
