package cljzig.model.syntax;

import cljzig.model.type.Names;
import java.util.ArrayList;
import java.util.List;

/**
 * C headers by {@code @import}, which every release has, as only 0.16 has {@code @cImport}. The
 * module {@code "zlib.h"} is that header, and {@code "<stdio.h> <zlib.h>"} is those, read in turn.
 */
public final class HeaderImports {
  private static final String WEAK = "?";

  private HeaderImports() {}

  public static String expression(List<String> headers) {
    return "@import(" + Names.literal("<" + String.join("> <", headers) + ">") + ")";
  }

  /**
   * The same module if some other import of the library is of it, and otherwise an empty one. It
   * costs no translation.
   */
  public static String weakExpression(List<String> headers) {
    return "@import(" + Names.literal(WEAK + "<" + String.join("> <", headers) + ">") + ")";
  }

  public static boolean isWeak(String module) {
    return module.startsWith(WEAK + "<");
  }

  /** C text that includes them. */
  public static String includes(List<String> headers) {
    StringBuilder text = new StringBuilder();
    headers.forEach(name -> text.append("#include <").append(name).append(">\n"));
    return text.toString();
  }

  /** The headers that a module's name stands for; none if it is any other module. */
  public static List<String> headersOf(String module) {
    if (isWeak(module)) {
      return headersOf(module.substring(WEAK.length()));
    }
    if (module.startsWith("<") && module.endsWith(">")) {
      return List.of(module.substring(1, module.length() - 1).split("> *<", -1));
    }
    return module.endsWith(".h") ? List.of(module) : List.of();
  }

  /** The headers that some Zig names, in either way. */
  public static List<String> headersIn(Tokens tokens) {
    List<String> headers = new ArrayList<>(tokens.argumentsOf("@cInclude"));
    for (String module : tokens.argumentsOf("@import")) {
      headers.addAll(headersOf(module));
    }
    return headers;
  }
}
