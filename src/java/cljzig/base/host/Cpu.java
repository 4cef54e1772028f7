package cljzig.base.host;

import java.io.BufferedReader;
import java.io.FileReader;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;

/**
 * What the operating system says about the processor.
 *
 * @param description its model and features, without anything that varies from moment to moment
 * @param flags its x86 features by their Linux names, separated by spaces; empty when unknown
 */
record Cpu(String description, String flags) {
  private static final List<String> STABLE_KEYS =
      List.of(
          "vendor_id",
          "cpu family",
          "model",
          "model name",
          "flags",
          "CPU implementer",
          "CPU architecture",
          "CPU part",
          "Features",
          "cpu",
          "isa");

  /** Linux calls SSE3 {@code pni}, and LZCNT {@code abm}. */
  private static final String X86_64_V3 =
      "cx16 lahf_lm popcnt pni sse4_1 sse4_2 ssse3 avx avx2 bmi1 bmi2 f16c fma abm movbe xsave";

  private static final Cpu UNKNOWN = new Cpu("unknown", "");

  static final Cpu CURRENT = detect();

  boolean hasX8664V3() {
    return Arrays.asList(flags.split(" ", -1)).containsAll(Arrays.asList(X86_64_V3.split(" ", -1)));
  }

  /** Reads the first processor only, since the kernel is slow to describe many. */
  static Cpu parse(BufferedReader cpuinfo) throws IOException {
    StringBuilder description = new StringBuilder();
    String flags = "";
    for (String line = cpuinfo.readLine();
        line != null && !line.isEmpty();
        line = cpuinfo.readLine()) {
      int colon = line.indexOf(':');
      String key = line.substring(0, Math.max(colon, 0)).trim();
      if (STABLE_KEYS.contains(key)) {
        description.append(line).append('\n');
      }
      if (key.equals("flags")) {
        flags = line.substring(colon + 1).trim();
      }
    }
    return new Cpu(description.toString(), flags);
  }

  private static Cpu detect() {
    return switch (Host.os()) {
      case "windows" -> new Cpu(String.valueOf(System.getenv("PROCESSOR_IDENTIFIER")), "");
      case "macos" -> new Cpu(Sysctl.text("machdep.cpu.brand_string"), "");
      default -> readCpuinfo();
    };
  }

  private static Cpu readCpuinfo() {
    try (var cpuinfo =
        new BufferedReader(new FileReader("/proc/cpuinfo", StandardCharsets.ISO_8859_1))) {
      return parse(cpuinfo);
    } catch (IOException e) {
      return UNKNOWN;
    }
  }
}
