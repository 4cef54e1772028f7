package cljzig.building.cache;

import cljzig.base.data.Digest;
import cljzig.model.type.Names;

/** Makes any name safe as one component of a path, on every system. */
public final class FileNames {
  private static final int LONGEST = 64;

  private FileNames() {}

  /** Two names may give one result, so whatever must be unique also carries a digest. */
  public static String readable(String name) {
    StringBuilder safe = new StringBuilder();
    for (int i = 0; i < Math.min(name.length(), LONGEST); i++) {
      char c = name.charAt(i);
      boolean innerDot =
          c == '.'
              && i > 0
              && i < Math.min(name.length(), LONGEST) - 1
              && name.charAt(i - 1) != '.';
      safe.append(Names.isIdentifierPart(c) || c == '-' || innerDot ? c : '_');
    }
    return safe.toString();
  }

  /** The name itself if it is safe, and otherwise a form of it that no other name has. */
  public static String unique(String name) {
    String safe = readable(name);
    return safe.equals(name) && !name.isEmpty() ? name : safe + "-" + Digest.ofText(name);
  }
}
