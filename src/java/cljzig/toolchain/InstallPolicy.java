package cljzig.toolchain;

/** The {@code install} setting: where a missing Zig may come from. */
enum InstallPolicy {
  /** The default: the official archive, and failing that npm. */
  EITHER,
  OFFICIAL,
  NPM,
  NEVER;

  static InstallPolicy current() {
    String value = Settings.get("install");
    if (value == null) {
      return EITHER;
    }
    return switch (value) {
      case "official" -> OFFICIAL;
      case "npm" -> NPM;
      case "never" -> NEVER;
      default -> throw Settings.invalid("install", value, "official, npm or never");
    };
  }

  boolean namesASource() {
    return this == OFFICIAL || this == NPM;
  }
}
