package cljzig.running.memory;

import java.lang.management.GarbageCollectorMXBean;
import java.lang.management.ManagementFactory;

/** What this JVM's garbage collector does while native code holds an array. */
public enum Collector {
  /** It leaves the array's region where it is, and collects the others: G1 and Shenandoah. */
  PINS,
  /** It waits: Serial, Parallel and ZGC. */
  WAITS,
  /** A runtime image without {@code java.management} does not say. */
  UNKNOWN;

  /** Asking loads many classes, so it is put off until a call needs to know. */
  public static Collector current() {
    return Asked.ANSWER;
  }

  private static final class Asked {
    static final Collector ANSWER =
        ModuleLayer.boot().findModule("java.management").isPresent() ? ask() : UNKNOWN;

    private static Collector ask() {
      for (GarbageCollectorMXBean bean : ManagementFactory.getGarbageCollectorMXBeans()) {
        if (bean.getName().startsWith("G1 ") || bean.getName().startsWith("Shenandoah ")) {
          return PINS;
        }
      }
      return WAITS;
    }
  }
}
