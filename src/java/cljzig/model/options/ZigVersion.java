package cljzig.model.options;

import cljzig.base.host.Settings;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The releases of Zig that the runtime and the generated code are written for, and all that the JVM
 * does differently for them. The runtime's share is {@code compat.zig}.
 */
public enum ZigVersion {
  V0_16(
      16,
      "invalid builtin function: '@c(Import|Include|Define|Undef)'"
          + "|error: .*\\R.*( \\*\\* |[\"}]\\*\\*)"
          + "|error: .*\\R.*errdefer *\\|"
          + "|no field named '\\w+' in struct 'lang\\.Type\\."
          + "|no field named '(Debug|Release\\w+)' in enum 'lang\\.Optimize'"
          + "|named 'dupeZ' in 'mem\\.Allocator'"
          + "|error: deprecated in favor of"
          + "|'(heap|fmt|meta)' has no member named"
          + " '(stackFallback|MemoryPool(Aligned|Extra)|bufPrintZ|Int|Tuple)'"),
  V0_17(
      17,
      "invalid builtin function: '@(backingInt|fromBackingInt|divCeil)'|no field named"
          + " '(field_\\w+|decl_names|param_\\w+|attrs)' in struct 'builtin\\.Type\\.|named"
          + " '(debug|safe|fast|small)'.*'builtin\\.OptimizeMode'|'builtin\\.OptimizeMode' has no"
          + " member named '(debug|safe|fast|small)'|'(std|builtin|heap|mem|meta)' has no member"
          + " named '(lang|[oO]ptimize|SafeAllocator"
          + "|BufferFirstAllocator|print|copySentinel|BackingInt|fieldTypes)'");

  /** Released programs name no version, and use what later ones have dropped. */
  public static final ZigVersion DEFAULT = V0_16;

  private final int minor;
  private final String symptoms;

  ZigVersion(int minor, String symptoms) {
    this.minor = minor;
    this.symptoms = symptoms;
  }

  /** The release for whatever names none: the {@code zig-version} setting. */
  public static ZigVersion usual() {
    String setting = Settings.get("zig-version");
    ZigVersion version = setting == null ? DEFAULT : named(setting);
    if (version == null) {
      throw Settings.invalid("zig-version", String.valueOf(setting), choices());
    }
    return version;
  }

  public static ZigVersion of(Options options) {
    ZigVersion named = options.version();
    return named != null ? named : usual();
  }

  /** Null unless it is spelled exactly, as {@code "0.17.0"}. */
  public static @Nullable ZigVersion named(@Nullable Object text) {
    for (ZigVersion version : values()) {
      if (version.toString().equals(text)) {
        return version;
      }
    }
    return null;
  }

  /** The one that {@code "0.17.1"} or {@code "0.17.0-dev.9"} is nearly, if any. */
  public static @Nullable ZigVersion near(String text) {
    for (ZigVersion version : values()) {
      if (text.startsWith("0." + version.minor + ".")) {
        return version;
      }
    }
    return null;
  }

  public static List<String> supported() {
    return Arrays.stream(values()).map(ZigVersion::toString).toList();
  }

  /** For a message. */
  public static String choices() {
    return "\"" + String.join("\" or \"", supported()) + "\"";
  }

  public int minor() {
    return minor;
  }

  /** A pattern for what another release says of source that was written for this one. */
  public String symptoms() {
    return symptoms;
  }

  /** Whether {@code @hasDecl} finds what is not {@code pub}, in its own file. */
  public boolean findsPrivateDeclarations() {
    return this == V0_16;
  }

  @Override
  public String toString() {
    return "0." + minor + ".0";
  }
}
