package cljzig.running.library;

import cljzig.running.memory.CCalls;
import cljzig.running.memory.Memory;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.VarHandle;
import java.util.ArrayList;
import java.util.List;

/**
 * A numbering of Zig's errors, which libraries that exchange handles have in common. Each has a
 * beginning of it built in, and asks this table for the names of later ones. It only grows.
 */
public final class ErrorNumbers {
  /** Zig numbers errors in 16 bits, from one. */
  private static final int MOST = 1 << 16;

  private final List<String> names = new ArrayList<>();

  /** The count, and then the address of each name. Libraries read it for good. */
  private final long table = CCalls.malloc((long) MOST * Long.BYTES);

  /** The same names as Zig lays out its own table: an address and a length, by number. */
  private final long slices = CCalls.malloc(2L * MOST * Long.BYTES);

  public ErrorNumbers() {
    Memory.setWord(table, 0);
  }

  public synchronized List<String> names() {
    return List.copyOf(names);
  }

  /** Whether no number has one name here and another in {@code errors}. */
  public synchronized boolean agreesWith(List<String> errors) {
    int common = Math.min(names.size(), errors.size());
    return names.subList(0, common).equals(errors.subList(0, common));
  }

  /** Takes on the errors that it does not have yet, and returns the address of its table. */
  synchronized long extend(List<String> errors) {
    for (int i = names.size(); i < errors.size(); i++) {
      names.add(errors.get(i));
      MemorySegment name = Arena.global().allocateFrom(errors.get(i));
      long number = i + 1L;
      Memory.setWord(table + number * Long.BYTES, name.address());
      Memory.setWord(slices + 2 * number * Long.BYTES, name.address());
      Memory.setWord(slices + (2 * number + 1) * Long.BYTES, name.byteSize() - 1);
    }
    VarHandle.releaseFence();
    Memory.setWord(table, names.size());
    return table;
  }

  long slices() {
    return slices;
  }
}
