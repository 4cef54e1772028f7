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
 * @param borrows the functions that keep no argument
 * @param instances the Zig text that declares them
 */
public record ImportRequest(
    String key,
    String root,
    boolean ofHeader,
    Selection selection,
    List<String> prefixes,
    Map<String, Object> signatures,
    NamedRules lengths,
    NamedRules statuses,
    Selection borrows,
    String instances) {

  /** The path in Zig of something that is declared there, as a function's entry is given. */
  String pathOf(Name name) {
    return ofHeader ? CDeclarations.nameOf(root, name.last()) : String.join(".", name.path(root));
  }

  /** The same as Zig text. */
  String expressionOf(Name name) {
    return ofHeader ? Names.identifier(pathOf(name)) : name.under(root);
  }
}
