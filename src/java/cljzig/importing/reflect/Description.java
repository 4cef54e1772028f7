package cljzig.importing.reflect;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What the compiler said of some declarations, and of all the types that they lead to.
 *
 * @param known every name that was seen, described or not
 * @param containers without those that do not compile
 * @param defaults for each struct, the default of each field whose default is data
 * @param header null unless the declarations are C's
 */
public record Description(
    List<Declaration> declarations,
    List<String> known,
    Map<ZigType.Named, Container> containers,
    Map<ZigType.Named, Map<String, Object>> defaults,
    @Nullable Header header) {

  public Description(
      List<Declaration> declarations,
      List<String> known,
      Map<ZigType.Named, Container> containers,
      Map<ZigType.Named, Map<String, Object>> defaults) {
    this(declarations, known, containers, defaults, null);
  }
}
