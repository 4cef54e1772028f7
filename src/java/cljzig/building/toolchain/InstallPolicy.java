package cljzig.building.toolchain;

import cljzig.base.host.Settings;
import java.util.Locale;

/** The {@code install} setting: where a missing Zig may come from. */
public enum InstallPolicy {
  /** The default: each of the three sources in turn. */
  ANY,
  OFFICIAL,
  PIP,
  NPM,
  NEVER;

  static InstallPolicy current() {
    String value = Settings.get("install");
    if (value == null) {
      return ANY;
    }
    return switch (value) {
      case "official" -> OFFICIAL;
      case "pip" -> PIP;
      case "npm" -> NPM;
      case "never" -> NEVER;
      default -> throw Settings.invalid("install", value, "official, pip, npm or never");
    };
  }

  boolean namesASource() {
    return this != ANY && this != NEVER;
  }

  boolean allows(InstallPolicy source) {
    return this == ANY || this == source;
  }

  String setting() {
    return name().toLowerCase(Locale.ROOT);
  }
}
