package cljzig.importing.binding;

import cljzig.importing.reflect.Name;
import cljzig.importing.reflect.Selection;
import cljzig.model.type.Names;
import java.util.List;
import java.util.Map;

/**
 * What the form of an import asks for.
 *
 * @param key tells it from the namespace's other imports
 * @param root what Zig text calls the file, module or header
 * @param signatures by source name
 */
public record ImportRequest(
    String key,
    String root,
    boolean ofHeader,
    Selection selection,
    List<String> prefixes,
    Map<String, Object> signatures,
    NamedRules lengths,
    NamedRules statuses) {

  /** The path in Zig of something that is declared there, as a function's entry is given. */
  String pathOf(Name name) {
    return ofHeader ? CDeclarations.nameOf(root, name.last()) : root + "." + name;
  }

  /** The same as Zig text. */
  String expressionOf(Name name) {
    return ofHeader ? Names.identifier(pathOf(name)) : name.under(root);
  }
}
