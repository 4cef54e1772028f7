package cljzig.base.loader;

import cljzig.base.host.Host;
import java.io.File;
import java.lang.foreign.Arena;
import java.lang.foreign.SymbolLookup;
import org.jspecify.annotations.Nullable;

/** The system's libraries on macOS. They have paths, but no files: only the loader has them. */
public final class DyldCache {
  private DyldCache() {}

  /** Whether the loader has a library at {@code path}, where there is no file. */
  public static boolean has(String path) {
    return open(path) != null;
  }

  @SuppressWarnings("restricted")
  static @Nullable SymbolLookup open(String path) {
    // The loader would search for a relative name.
    if (!Host.os().equals("macos") || !path.startsWith("/") || new File(path).exists()) {
      return null;
    }
    try {
      // Given a Path, the JDK would insist on a file.
      return SymbolLookup.libraryLookup(path, Arena.global());
    } catch (IllegalCallerException e) {
      throw SharedLibraries.accessDenied(e);
    } catch (IllegalArgumentException _) {
      return null;
    }
  }
}
