package cljzig.running.library;

import cljzig.base.loader.SharedLibraries;
import cljzig.model.signature.Spec;
import cljzig.model.syntax.LineMapper;
import cljzig.running.memory.Abi;
import cljzig.running.memory.CCalls;
import cljzig.running.memory.LoadedImages;
import cljzig.running.memory.Memory;
import cljzig.running.memory.Pin;
import cljzig.running.supervisor.Supervisor;
import java.lang.foreign.SymbolLookup;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * A loaded library, joined to the others of this JVM. None is ever unloaded: a handle may point at
 * its code or its data for as long as it likes.
 */
public final class NativeLibrary {
  /** By the address of the record that each exports. */
  private static final NavigableMap<Long, NativeLibrary> LOADED = new TreeMap<>();

  /** Names the one pthread key of all libraries, or is zero until the first has made it. */
  private static long threadKey;

  /** The one table of what handles keep, or zero until a library has brought it. */
  private static long keptTable;

  private final SymbolLookup symbols;
  private final long record;
  private final Set<String> namers = ConcurrentHashMap.newKeySet();
  private volatile @Nullable ErrorNumbers errorNumbers;
  private volatile int errorCount;
  private volatile @Nullable LineMapper lines;

  private NativeLibrary(SymbolLookup symbols, long record) {
    this.symbols = symbols;
    this.record = record;
  }

  /** Loads the library that holds the function, unless it is loaded already. */
  public static synchronized NativeLibrary load(@Nullable String path, Spec function) {
    SymbolLookup symbols = SharedLibraries.open(path, function.options().texts("c/link-path"));
    long record = SharedLibraries.find(symbols, Abi.Library.SYMBOL).address();
    NativeLibrary library = LOADED.get(record);
    if (library == null) {
      library = new NativeLibrary(symbols, record);
      library.join();
      LOADED.put(record, library);
      Allocations.noteOwner(record, function.qualifiedName());
    }
    return library;
  }

  private static synchronized void shareThreadKey(long function) {
    threadKey = CCalls.call(function, threadKey);
  }

  private static synchronized void shareKeptTable(long variable) {
    keptTable = keptTable == 0 ? Memory.word(variable) : keptTable;
    Memory.setWord(variable, keptTable);
  }

  boolean has(String symbol) {
    return symbols.find(symbol).isPresent();
  }

  long address(String symbol) {
    return SharedLibraries.find(symbols, symbol).address();
  }

  /** An exported constant, which a raw file or an earlier format may lack. */
  public long wordOr(String symbol, long otherwise) {
    return has(symbol) ? Memory.word(address(symbol)) : otherwise;
  }

  /** The baked format whose ABI it has. That of format 1 is a part of format 2's, and gives 2. */
  public int format() {
    return (int) wordOr(Abi.Library.FORMAT, 2);
  }

  /** The minor number of the Zig that built it. */
  public int release() {
    return (int) wordOr(Abi.Library.RELEASE, 16);
  }

  /** Whether its functions can be given pinned arrays. */
  public boolean canPin() {
    return Pin.offer(symbols);
  }

  /** Whether one of its functions may write to an argument that its signature calls const. */
  public boolean dropsConst() {
    return has(Abi.Library.DROPS_CONST);
  }

  public boolean isTracked() {
    return Memory.word(record + Abi.Library.TRACKER) != 0;
  }

  /** Has it go by {@code numbers}, which agree with its own {@code errors}. */
  public void numberErrors(ErrorNumbers numbers, List<String> errors) {
    Memory.setWord(address(Abi.Library.ERROR_NAMES), numbers.extend(errors));
    errorCount = errors.size();
    errorNumbers = numbers;
  }

  /** Null until {@link #numberErrors}. */
  public @Nullable ErrorNumbers errorNumbers() {
    return errorNumbers;
  }

  public int errorCount() {
    return errorCount;
  }

  /** Of the function with that symbol, which then cannot name an error of a later library. */
  public void noteThatItNamesErrors(String symbol) {
    namers.add(symbol);
  }

  public boolean namesErrors(String symbol) {
    return namers.contains(symbol);
  }

  /** Has it print, and start threads, through the supervisor during a supervised call. */
  void submitTo(Supervisor supervisor) {
    if (has(Abi.Library.SUPERVISOR)) {
      supervisor.supervise(address(Abi.Library.SUPERVISOR));
    }
  }

  void releaseFault(long fault) {
    CCalls.call(Memory.word(record + Abi.Library.RELEASE_FAULT), fault);
  }

  /** The library that is loaded at that address, if it is one of ours. */
  static synchronized @Nullable NativeLibrary loadedAt(long base) {
    // Only the first record above that address can be in the same file.
    Map.Entry<Long, NativeLibrary> next = LOADED.ceilingEntry(base);
    return next != null && LoadedImages.baseOf(next.getKey()) == base ? next.getValue() : null;
  }

  /** That of its latest function, for when its code fails in a call of another library. */
  @Nullable LineMapper lines() {
    return lines;
  }

  void describeWith(@Nullable LineMapper latest) {
    lines = latest;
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
    if (has(Abi.Library.KEPT)) {
      shareKeptTable(address(Abi.Library.KEPT));
    }
    LoadedImages.forget();
  }
}
