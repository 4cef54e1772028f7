package cljzig.importing.reflect;

import java.util.List;
import java.util.Map;

/**
 * What the compiler said of some declarations, and of all the types that they lead to.
 *
 * @param known every name that was seen, described or not
 * @param containers without those that do not compile
 * @param defaults for each struct, the default of each field whose default is data
 */
public record Description(
    List<Declaration> declarations,
    List<String> known,
    Map<ZigType.Named, Container> containers,
    Map<ZigType.Named, Map<String, Object>> defaults) {}
