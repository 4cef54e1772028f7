package cljzig.importing.reflect;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Which declarations are wanted. Each list holds strings and patterns, which match whole source
 * names. What matches a type or a namespace matches all that it holds.
 *
 * @param only null for everything
 */
public record Selection(@Nullable List<Object> only, List<Object> exclude) {
  public boolean includes(Name name) {
    return !covers(exclude, name) && (only == null || covers(only, name));
  }

  /** Whether this name, or one below it, may be included. */
  boolean reaches(Name name) {
    return includes(name) || (!covers(exclude, name) && leadsBelow(name));
  }

  /** Whether {@code :only} spells out this name, or one below it. */
  boolean asksFor(Name name) {
    return names().stream().anyMatch(asked -> (asked + ".").startsWith(name + "."));
  }

  /** With each of those names whole, unless this picks from it already. */
  public Selection including(List<Name> names) {
    if (only == null) {
      return this;
    }
    List<Object> more = new ArrayList<>(only);
    names.stream().filter(name -> !reaches(name)).forEach(name -> more.add(name.toString()));
    return new Selection(more, exclude);
  }

  /** The names that are asked for one by one. */
  public List<String> names() {
    List<String> names = new ArrayList<>();
    for (Object entry : only == null ? List.of() : only) {
      if (entry instanceof String name) {
        names.add(name);
      }
    }
    return names;
  }

  private boolean leadsBelow(Name name) {
    for (Object entry : only == null ? List.of() : only) {
      if (entry instanceof Pattern pattern) {
        Matcher matcher = pattern.matcher(name + ".");
        if (matcher.matches() || matcher.hitEnd()) {
          return true;
        }
      } else if (entry.toString().startsWith(name + ".")) {
        return true;
      }
    }
    return false;
  }

  private static boolean covers(List<Object> entries, Name name) {
    String text = name.toString();
    for (Object entry : entries) {
      if (entry instanceof Pattern pattern ? pattern.matcher(text).matches() : entry.equals(text)) {
        return true;
      }
    }
    return name.parts().size() > 1 && covers(entries, name.parent());
  }
}
