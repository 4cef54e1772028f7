package cljzig.library;

import cljzig.debug.DebugInfo;
import cljzig.debug.SourceLine;
import cljzig.foreign.Libraries;
import cljzig.memory.Abi;
import cljzig.memory.C;
import cljzig.memory.Images;
import cljzig.memory.Memory;
import clojure.lang.Symbol;
import java.lang.foreign.SymbolLookup;
import java.lang.ref.SoftReference;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A loaded library, joined to the others of this JVM. None is ever unloaded: a handle may point at
 * its code or its data for as long as it likes.
 */
public final class NativeLibrary {
  /** By the address of the record that each exports. */
  private static final Map<Long, NativeLibrary> LOADED = new HashMap<>();

  /** Names the one pthread key of all libraries, or is zero until the first has made it. */
  private static long threadKey;

  private final String path;
  private final Symbol function;
  private final SymbolLookup symbols;
  private final long record;
  private SoftReference<Optional<DebugInfo>> debugInfo = new SoftReference<>(null);

  private NativeLibrary(String path, Symbol function, SymbolLookup symbols, long record) {
    this.path = path;
    this.function = function;
    this.symbols = symbols;
    this.record = record;
  }

  static synchronized NativeLibrary load(@Nullable String path, Symbol function) {
    SymbolLookup symbols = Libraries.open(path);
    long record = Libraries.find(symbols, Abi.Library.SYMBOL).address();
    NativeLibrary library = LOADED.get(record);
    if (library == null) {
      library = new NativeLibrary(String.valueOf(path), function, symbols, record);
      library.join();
      LOADED.put(record, library);
    }
    return library;
  }

  /** The function of the library whose record is at that address. */
  static synchronized @Nullable Symbol functionAt(long record) {
    NativeLibrary library = LOADED.get(record);
    return library == null ? null : library.function;
  }

  private static synchronized void shareThreadKey(long function) {
    threadKey = C.call(function, threadKey);
  }

  boolean has(String symbol) {
    return symbols.find(symbol).isPresent();
  }

  long address(String symbol) {
    return Libraries.find(symbols, symbol).address();
  }

  public boolean isTracked() {
    return Memory.word(record + Abi.Library.TRACKER) != 0;
  }

  void releaseFault(long fault) {
    C.call(Memory.word(record + Abi.Library.RELEASE_FAULT), fault);
  }

  /** The lines of the call before a return address, innermost first, if it is in this library. */
  synchronized List<SourceLine> linesBefore(long returnAddress) {
    long base = Images.baseOf(record);
    if (Images.baseOf(returnAddress) != base) {
      return List.of();
    }
    Optional<DebugInfo> info =
        Optional.ofNullable(debugInfo.get()).orElseGet(() -> DebugInfo.read(Path.of(path)));
    debugInfo = new SoftReference<>(info);
    return info.map(known -> known.linesAt(returnAddress - base - 1)).orElse(List.of());
  }

  private void join() {
    if (isTracked()) {
      Memory.setWord(
          record + Abi.Library.TRACKER,
          Allocations.adopt(Memory.word(record + Abi.Library.TRACKER)));
    }
    if (has(Abi.Library.THREAD_KEY)) {
      shareThreadKey(address(Abi.Library.THREAD_KEY));
    }
    Images.forget();
  }
}
