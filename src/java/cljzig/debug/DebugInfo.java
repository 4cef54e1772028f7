package cljzig.debug;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;

/**
 * The source positions of one library's code. It holds no file open, is safe from any thread, and
 * never throws: it serves error reports, which must not fail in their turn.
 */
public final class DebugInfo {
  private record Index(LineTable lines, InlinedCalls calls) {
    Optional<List<SourceLine>> linesAt(long address) {
      return lines.at(address).map(line -> calls.trace(line, address));
    }
  }

  private final AddressMap<Unit> units = new AddressMap<>();

  // Filled on demand: the largest unit is usually compiler_rt, which nobody asks about.
  private final Map<Unit, Optional<Index>> indexes = new ConcurrentHashMap<>();

  private DebugInfo(List<Unit> all) throws UnreadableException {
    for (Unit unit : all) {
      for (Range range : unit.code()) {
        units.put(range, unit);
      }
    }
  }

  /** Empty if the file is missing, stripped, malformed, or not 64-bit little-endian ELF. */
  public static Optional<DebugInfo> read(Path library) {
    try {
      List<Unit> units = new Dwarf(new ElfSections(Files.readAllBytes(library))).units();
      return units.isEmpty() ? Optional.empty() : Optional.of(new DebugInfo(units));
    } catch (IOException | UnreadableException e) {
      return Optional.empty();
    }
  }

  /**
   * The position of the instruction, then that of each inlined call around it, outwards. Empty if
   * the address is unknown.
   *
   * @param virtualAddress the address as linked: the one in memory, less the library's load
   *     address. For a return address, subtract 1 to land inside the call.
   */
  public List<SourceLine> linesAt(long virtualAddress) {
    return units
        .get(virtualAddress)
        .flatMap(unit -> indexes.computeIfAbsent(unit, DebugInfo::index))
        .flatMap(index -> index.linesAt(virtualAddress))
        .orElse(List.of());
  }

  private static Optional<Index> index(Unit unit) {
    try {
      LineTable lines = unit.lineTable();
      return Optional.of(new Index(lines, new InlinedCalls(unit, lines)));
    } catch (UnreadableException e) {
      return Optional.empty();
    }
  }
}
