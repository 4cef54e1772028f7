package cljzig.base.debug;

import cljzig.base.elf.Elf;
import java.io.IOException;
import java.nio.ByteBuffer;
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
  /** The file beside a dylib that holds its DWARF: the object that it was linked from. */
  public static final String OBJECT = "lines.o";

  /** A failure in a huge library must not run out of heap. */
  private static final long LARGEST_FILE = 128 << 20;

  private record Index(LineTable lines, Scopes scopes) {
    Optional<List<SourceLine>> linesAt(long address) {
      return lines.at(address).map(line -> scopes.trace(line, address));
    }
  }

  private final AddressMap<Unit> units = new AddressMap<>();

  // Filled on demand: the largest unit is usually compiler_rt, which nobody asks about.
  private final Map<Unit, Optional<Index>> indexes = new ConcurrentHashMap<>();

  /** What to add to an address in the library, to get the one that its units know. */
  private final AddressMap<Long> shifts;

  /** From the symbol table. C that is built with only line tables has few names in its DWARF. */
  private final AddressMap<String> functions;

  private DebugInfo(List<Unit> all, AddressMap<Long> shifts, AddressMap<String> functions)
      throws UnreadableException {
    this.functions = functions;
    this.shifts = shifts;
    for (Unit unit : all) {
      for (Range range : unit.code()) {
        units.put(range, unit);
      }
    }
  }

  /** Empty if the file is missing, huge, stripped, malformed, or neither 64-bit ELF nor Mach-O. */
  public static Optional<DebugInfo> read(Path library) {
    try {
      if (Files.size(library) > LARGEST_FILE) {
        return Optional.empty();
      }
      byte[] file = Files.readAllBytes(library);
      if (MachO.is(file)) {
        MachO object = new MachO(Files.readAllBytes(library.resolveSibling(OBJECT)));
        return of(object, new MachO(file).shiftsTo(object), new AddressMap<>());
      }
      AddressMap<Long> unshifted = new AddressMap<>();
      unshifted.put(new Range(0, Long.MAX_VALUE), 0L);
      Optional<ElfSections> elf = Elf.of(ByteBuffer.wrap(file)).map(ElfSections::new);
      return elf.isEmpty() ? Optional.empty() : of(elf.get(), unshifted, elf.get().functions());
    } catch (IOException | UnreadableException | IndexOutOfBoundsException e) {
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
    List<SourceLine> lines =
        shifts
            .get(virtualAddress)
            .flatMap(shift -> described(virtualAddress + shift))
            .orElse(List.of());
    if (!lines.isEmpty() && lines.getLast().function().isEmpty()) {
      lines.add(lines.removeLast().in(functions.get(virtualAddress).orElse("")));
    }
    return lines;
  }

  private Optional<List<SourceLine>> described(long address) {
    return units
        .get(address)
        .flatMap(unit -> indexes.computeIfAbsent(unit, DebugInfo::index))
        .flatMap(index -> index.linesAt(address));
  }

  private static Optional<DebugInfo> of(
      Sections sections, AddressMap<Long> shifts, AddressMap<String> functions)
      throws UnreadableException {
    List<Unit> units = new Dwarf(sections).units();
    return units.isEmpty()
        ? Optional.empty()
        : Optional.of(new DebugInfo(units, shifts, functions));
  }

  private static Optional<Index> index(Unit unit) {
    try {
      LineTable lines = unit.lineTable();
      return Optional.of(new Index(lines, new Scopes(unit, lines)));
    } catch (UnreadableException e) {
      return Optional.empty();
    }
  }
}
