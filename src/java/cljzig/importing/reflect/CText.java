package cljzig.importing.reflect;

import cljzig.model.analysis.Prototype;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads preprocessed C for what its translation has lost: which file a name is from, the names of
 * parameters, and comments. A header's own names are those that first appear in it, or in a header
 * that it includes and that is not the system's. One of the system's names its own parts in quotes.
 */
final class CText {
  private static final Pattern TOKEN =
      Pattern.compile(
          "(?m)^#[^\\n]*|/\\*(?s:.*?)\\*/|//[^\\n]*(?:\\n[ \\t]*//[^\\n]*)*+"
              + "|\"(?:[^\"\\\\\\n]++|\\\\.)*+\"|'(?:[^'\\\\\\n]++|\\\\.)*+'|[\\w$]+|\\S");

  /** After the file come flags: 1 on entering it, and 3 if it is the system's. */
  private static final Pattern MARKER = Pattern.compile("# \\d+ \"(.*)\"(.*)\\r?");

  private static final Pattern MACRO = Pattern.compile("#define ([\\w$]+)(.*)\\r?");

  final CBytes bytes = new CBytes();

  private final String text;
  private final List<String> headers;
  private final Set<String> ownFiles = new HashSet<>();

  /** Whether each name is the headers' own. */
  private final Map<String, Boolean> names = new HashMap<>();

  private final Map<String, Prototype> prototypes = new HashMap<>();
  private final List<String> statement = new ArrayList<>();
  private String file = "";
  private boolean inSystem;

  /** Whether the last include was a system header's, of one of its own parts. */
  private boolean ofPart;

  private int depth;
  private boolean inBody;

  /** The comment that stands directly above the statement. */
  private String above = "";

  /** The function that a comment would stand directly below, and where it ends. */
  private String lastFunction = "";

  private int lastEnd;

  CText(String text, List<String> headers) {
    this.text = text;
    this.headers = headers;
    for (Matcher token = TOKEN.matcher(text); token.find(); ) {
      if (token.group().startsWith("#")) {
        directive(token.group());
      } else if (token.group().startsWith("/*") || token.group().startsWith("//")) {
        comment(token.start(), token.end());
      } else {
        add(token.group(), token.end());
      }
    }
  }

  static List<String> tokens(String text) {
    return TOKEN.matcher(text).results().map(MatchResult::group).toList();
  }

  /** Zig calls {@code struct s} {@code struct_s}. */
  boolean declares(String name) {
    return names.getOrDefault(name, false)
        || names.getOrDefault(name.replaceFirst("^(struct|union|enum)_", ""), false);
  }

  Prototype prototype(String function) {
    return prototypes.getOrDefault(function, Prototype.UNKNOWN);
  }

  private void directive(String line) {
    Matcher marker = MARKER.matcher(line);
    Matcher macro = MACRO.matcher(line);
    above = statement.isEmpty() ? "" : above;
    if (marker.matches()) {
      String next = marker.group(1).replace("\\\\", "/");
      inSystem = marker.group(2).contains("3");
      if (marker.group(2).startsWith(" 1") && isOwn(next, inSystem && !ofPart)) {
        ownFiles.add(next);
      }
      file = next;
    } else if (line.startsWith("#include")) {
      ofPart = inSystem && line.startsWith("#include \"");
    } else if (macro.matches() && !macro.group(2).isBlank()) {
      names.putIfAbsent(macro.group(1), ownFiles.contains(file));
    }
  }

  private boolean isOwn(String included, boolean system) {
    boolean fromTop = file.matches("\\w+\\.c") && !included.startsWith("<");
    return fromTop
        || (ownFiles.contains(file) && !system)
        || headers.stream().anyMatch(name -> name.contains("/") && included.endsWith("/" + name));
  }

  /** A comment is about the declaration just below it, or else the function just above. */
  private void comment(int start, int end) {
    if (!statement.isEmpty() || inBody || !ownFiles.contains(file)) {
      return;
    }
    int next = end;
    while (next < text.length() && Character.isWhitespace(text.charAt(next))) {
      next++;
    }
    Prototype previous = prototypes.get(lastFunction);
    long distance = previous == null ? Long.MAX_VALUE : breaks(lastEnd, start);
    above = distance > 0 && breaks(end, next) <= 1 ? firstParagraph(start, end) : "";
    if (previous != null && above.isEmpty() && distance <= 1 && previous.doc().isEmpty()) {
      prototypes.put(lastFunction, previous.withDoc(firstParagraph(start, end)));
    }
    lastFunction = "";
  }

  private long breaks(int from, int to) {
    return text.substring(from, to).chars().filter(c -> c == '\n').count();
  }

  private String firstParagraph(int start, int end) {
    StringJoiner paragraph = new StringJoiner("\n");
    for (String line : text.substring(start, end).lines().toList()) {
      String bare = line.replaceAll("\\*+/\\s*$|^\\s*(/[*/]+!?|\\*+(?!\\*|/))", "").strip();
      if (!bare.isEmpty()) {
        paragraph.add(bare);
      } else if (paragraph.length() > 0) {
        break;
      }
    }
    return paragraph.toString();
  }

  private void add(String token, int end) {
    depth += token.equals("{") ? 1 : token.equals("}") ? -1 : 0;
    if (inBody) {
      inBody = depth > 0;
      return;
    }
    CStatement whole = depth == 1 && token.equals("{") ? new CStatement(statement) : null;
    inBody = whole != null && whole.function() != null;
    if (!inBody && !(depth == 0 && token.equals(";"))) {
      statement.add(token);
      return;
    }
    finish(new CStatement(statement));
    statement.clear();
    above = "";
    lastEnd = end;
  }

  private void finish(CStatement whole) {
    whole.names().forEach(name -> names.putIfAbsent(name, ownFiles.contains(file)));
    bytes.add(whole);
    String function = whole.function();
    lastFunction = function == null ? "" : function;
    if (function != null) {
      prototypes.putIfAbsent(function, whole.prototype().withDoc(above));
    }
  }
}
