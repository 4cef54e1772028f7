package cljzig.importing.binding;

import cljzig.importing.reflect.Selection;
import java.util.List;
import java.util.Map;

/**
 * What the form of an import asks for.
 *
 * @param root what Zig text calls the file, module or header
 * @param signatures by source name
 */
public record ImportRequest(
    String root,
    boolean ofHeader,
    Selection selection,
    List<String> prefixes,
    Map<String, Object> signatures) {}
