package cljzig.running.callback;

import cljzig.running.memory.CCalls;
import com.sun.management.HotSpotDiagnosticMXBean;
import java.lang.management.ManagementFactory;
import java.util.HashMap;
import java.util.Map;

/**
 * How much free stack an upcall needs. HotSpot keeps zones at the end of each stack, and ends the
 * process if an upcall reaches them before it has come to our handler.
 */
public final class UpcallStack {
  /** The options that size the zones, with their greatest defaults on any platform. */
  private static final Map<String, Integer> ZONES =
      Map.of(
          "StackRedPages", 1,
          "StackYellowPages", 3,
          "StackReservedPages", 1,
          "StackShadowPages", 20);

  /** The options count in this unit, and each zone is then rounded up to whole pages. */
  private static final long UNIT = 4096;

  /** For the frames between the stub and the handler. */
  private static final long FRAMES = 64 * 1024;

  public static final long BYTES = measure();

  private UpcallStack() {}

  static long bytes(Map<String, Integer> zones, long pageSize) {
    long bytes = FRAMES;
    for (int units : zones.values()) {
      bytes += Math.ceilDiv(units * UNIT, pageSize) * pageSize;
    }
    return bytes;
  }

  private static long measure() {
    long getPageSize = CCalls.standard("getpagesize");
    return bytes(zones(), getPageSize == 0 ? UNIT : (int) CCalls.call(getPageSize, 0));
  }

  private static Map<String, Integer> zones() {
    try {
      var jvm = ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class);
      Map<String, Integer> zones = new HashMap<>();
      for (String option : ZONES.keySet()) {
        zones.put(option, Integer.valueOf(jvm.getVMOption(option).getValue()));
      }
      return zones;
    } catch (LinkageError | RuntimeException _) {
      // Another JVM than HotSpot, or a runtime without the module jdk.management.
      return ZONES;
    }
  }
}
