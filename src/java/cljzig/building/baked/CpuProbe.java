package cljzig.building.baked;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import cljzig.base.loader.SharedLibraries;
import clojure.lang.Util;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.util.HashMap;
import java.util.Map;

/**
 * Asks the processor itself, through a small library of the jar. What the system reports may be of
 * another processor, as under an emulator, and each system reports something else.
 */
final class CpuProbe {
  /** By the library's digest. */
  private static final Map<String, Long> LEVELS = new HashMap<>();

  private CpuProbe() {}

  static synchronized boolean allows(Variant variant, BakedIndex.File probe) {
    Long level = LEVELS.get(probe.digest());
    if (level == null) {
      level = call(BakedResources.open(probe, CpuProbe::entryOf));
      LEVELS.put(probe.digest(), level);
    }
    return level >= variant.level;
  }

  private static MemorySegment entryOf(BakedResources.Extracted probe) {
    return SharedLibraries.find(SharedLibraries.open(probe.path().toString()), "clj_zig_cpu_level");
  }

  @SuppressWarnings("restricted")
  private static long call(MemorySegment function) {
    // Loading any library needs a handle of this shape, and the JDK links each shape once.
    FunctionDescriptor shape = FunctionDescriptor.of(JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG);
    try {
      return (long) Linker.nativeLinker().downcallHandle(shape).invokeExact(function, 0L, 0L, 0L);
    } catch (Throwable e) {
      throw Util.sneakyThrow(e);
    }
  }
}
