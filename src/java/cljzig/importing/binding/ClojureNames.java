package cljzig.importing.binding;

import cljzig.importing.reflect.Name;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.StringJoiner;
import java.util.regex.Pattern;

/** How the names of Zig and C are spelled in Clojure. */
final class ClojureNames {
  /** Underscores between words, and the places where a capital starts one. */
  private static final Pattern GAP =
      Pattern.compile("(?<=[^_])_(?=_*[^_])|(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})");

  private static final Pattern UNREADABLE = Pattern.compile("[^\\p{L}\\p{N}*+!_?<>=-]");

  private ClojureNames() {}

  /** Of a function or a constant, less the first of the prefixes that leaves a name. */
  static String ofVar(Name name, List<String> prefixes) {
    String text = name.toString();
    for (String prefix : prefixes) {
      if (text.startsWith(prefix) && text.substring(prefix.length()).matches("_*\\p{L}.*")) {
        return ofVar(Name.of(text.substring(prefix.length())), List.of());
      }
    }
    StringJoiner words = new StringJoiner("-");
    name.parent().parts().forEach(part -> words.add(dashed(part)));
    boolean capitals = name.last().equals(name.last().toUpperCase(Locale.ROOT));
    return words.add(capitals ? readable(name.last()) : dashed(name.last())).toString();
  }

  /** Of a field, or of a member of an enum or a union. */
  static String ofMember(String name) {
    return name.matches("[A-Z].*") ? readable(name) : dashed(name);
  }

  /** Of all the members of one type. Of two that would be the same, one keeps its own spelling. */
  static List<String> ofMembers(List<String> names) {
    Map<String, String> owners = new HashMap<>();
    for (String name : names) {
      String key = ofMember(name);
      owners.merge(key, name, (first, second) -> isPlainer(second, first, key) ? second : first);
    }
    return names.stream()
        .map(name -> name.equals(owners.get(ofMember(name))) ? ofMember(name) : readable(name))
        .toList();
  }

  /** Whether one source name has a better claim than another to the name that both come to. */
  static boolean isPlainer(String source, String other, String name) {
    return !other.replace('_', '-').equals(name) && source.replace('_', '-').equals(name);
  }

  /** Empty if nothing is left that could be a symbol. */
  static String ofParameter(String name) {
    String symbol = dashed(name.replaceFirst("^[_\\d]+", ""));
    return symbol.matches("nil|true|false") ? symbol + "_" : symbol;
  }

  /** As a part of a type's name. */
  static String capitalised(String name) {
    StringBuilder text = new StringBuilder();
    for (String word : name.split("[^\\p{Alnum}]+", -1)) {
      text.append(word.isEmpty() ? "" : Character.toUpperCase(word.charAt(0)) + word.substring(1));
    }
    return text.toString();
  }

  /** Whether one of the name's words matches a pattern. */
  static boolean hasWord(String name, String pattern) {
    return dashed(name).matches("(.*[-_])?(" + pattern + ")([-_].*)?");
  }

  private static String dashed(String name) {
    return readable(GAP.matcher(name).replaceAll("-").toLowerCase(Locale.ROOT));
  }

  private static String readable(String name) {
    return UNREADABLE.matcher(name).replaceAll("-");
  }
}
