package cljzig.running.library;

import cljzig.base.debug.DebugInfo;
import cljzig.base.debug.SourceLine;
import cljzig.model.syntax.LineMapper;
import cljzig.model.syntax.Position;
import cljzig.running.memory.LoadedImages;
import cljzig.running.memory.LoadedImages.LoadedSymbol;
import cljzig.running.supervisor.Supervisor;
import java.lang.ref.SoftReference;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A fault's return addresses, as the frames of a stack trace. */
final class Backtrace {
  private static final int NO_LINE = -1;

  /** By the path of each library. */
  private static final Map<String, SoftReference<Optional<DebugInfo>>> DEBUG_INFO = new HashMap<>();

  private final List<StackTraceElement> frames = new ArrayList<>();
  private final long framesPerAddress;
  private @Nullable Position position;

  Backtrace(Fault fault, Callee callee) {
    // An error's trace has an entry for each function that returned it, inlined or not.
    framesPerAddress = fault.kind() == Fault.Kind.ZIG_ERROR ? 1 : Long.MAX_VALUE;
    for (long returnAddress : fault.trace()) {
      // One byte back is inside the call.
      add(returnAddress - 1, callee);
    }
    while (!frames.isEmpty() && raisesPanic(frames.getFirst())) {
      frames.removeFirst();
    }
  }

  /** Innermost first, without those of our runtime. */
  List<StackTraceElement> frames() {
    return frames;
  }

  /** The innermost line of Zig that the user wrote. */
  @Nullable Position position() {
    return position;
  }

  private void add(long address, Callee callee) {
    LoadedSymbol symbol = LoadedImages.symbolAt(address);
    Supervisor supervisor = callee.supervisor();
    if (symbol == null
        || (supervisor != null && symbol.base() == LoadedImages.baseOf(supervisor.nudge()))) {
      return;
    }
    NativeLibrary ours = NativeLibrary.loadedAt(symbol.base());
    if (ours == null) {
      addForeign(symbol, linesAt(address, symbol));
      return;
    }
    LineMapper mapper = ours.equals(callee.library()) ? callee.lines() : ours.lines();
    if (mapper != null) {
      linesAt(address, symbol).stream()
          .limit(framesPerAddress)
          .forEach(line -> addZig(line, mapper));
    }
  }

  private void addZig(SourceLine line, LineMapper mapper) {
    StackTraceElement frame = mapper.frame(line);
    if (frame != null) {
      frames.add(frame);
    }
    if (position == null && line.line() != 0) {
      position = mapper.locate(line.file(), line.line(), line.column());
    }
  }

  private void addForeign(LoadedSymbol symbol, List<SourceLine> lines) {
    lines.forEach(line -> frames.add(line.toFrame()));
    if (lines.isEmpty()) {
      String file = symbol.file().replaceFirst(".*/", "");
      String function = symbol.name().isEmpty() ? "?" : symbol.name();
      frames.add(new StackTraceElement(file.replaceFirst("\\..*", ""), function, file, NO_LINE));
    }
  }

  /** Whether it is one of the functions by which {@code std.debug} formats a panic's message. */
  private static boolean raisesPanic(StackTraceElement frame) {
    return String.valueOf(frame.getFileName()).endsWith("/std/debug.zig")
        && !frame.getMethodName().equals("assert");
  }

  private static List<SourceLine> linesAt(long address, LoadedSymbol symbol) {
    return debugInfo(symbol.file())
        .map(info -> info.linesAt(address - symbol.base()))
        .orElse(List.of());
  }

  private static synchronized Optional<DebugInfo> debugInfo(String library) {
    Optional<DebugInfo> info =
        Optional.ofNullable(DEBUG_INFO.get(library))
            .map(SoftReference::get)
            .orElseGet(() -> read(library));
    DEBUG_INFO.put(library, new SoftReference<>(info));
    return info;
  }

  private static Optional<DebugInfo> read(String file) {
    try {
      return DebugInfo.read(Path.of(file));
    } catch (InvalidPathException _) {
      return Optional.empty();
    }
  }
}
