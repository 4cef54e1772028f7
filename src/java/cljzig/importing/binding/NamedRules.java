package cljzig.importing.binding;

import cljzig.base.data.Data;
import cljzig.base.data.Edn;
import cljzig.base.data.Failure;
import cljzig.model.options.Options;
import clojure.lang.ExceptionInfo;
import clojure.lang.Sequential;
import clojure.lang.Symbol;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * An option that says something of many declarations: a map whose keys are source names, patterns,
 * or vectors of those. A name comes before a pattern.
 */
public record NamedRules(String option, List<Rule> rules) {
  /** {@code matcher} is a name or a pattern. */
  public record Rule(Object matcher, Map<?, ?> value) {
    boolean isByName() {
      return matcher instanceof String;
    }

    boolean matches(String name) {
      return matcher instanceof Pattern pattern
          ? pattern.matcher(name).matches()
          : matcher.equals(name);
    }
  }

  public static NamedRules parse(String option, @Nullable Object form) {
    String expected = "a map from source names and patterns to maps";
    if (form != null && !(form instanceof Map)) {
      throw Options.badOption(option, form, expected);
    }
    List<Rule> rules = new ArrayList<>();
    for (Map.Entry<?, ?> entry : Data.entries(form)) {
      if (!(entry.getValue() instanceof Map<?, ?> value)) {
        throw Options.badOption(option, entry.getValue(), expected);
      }
      for (Object key : oneOrMany(entry.getKey())) {
        if (!(key instanceof String || key instanceof Symbol || key instanceof Pattern)) {
          throw Options.badOption(option, key, expected);
        }
        rules.add(new Rule(key instanceof Symbol ? key.toString() : key, value));
      }
    }
    // A pattern hashes by identity, so a large map has no order to rely on.
    rules.sort(Comparator.comparing(rule -> Edn.print(rule.matcher())));
    return new NamedRules(option, rules);
  }

  static List<Object> oneOrMany(@Nullable Object value) {
    boolean many = value instanceof Sequential || value instanceof Collection;
    return many || value == null ? Data.items(value) : List.of(value);
  }

  /** The names that are spelled out. */
  public List<String> names() {
    return rules.stream().filter(Rule::isByName).map(rule -> (String) rule.matcher()).toList();
  }

  /** The same for the same option, on any machine. Empty if there are no rules. */
  public String text() {
    StringBuilder text = new StringBuilder();
    for (Rule rule : rules) {
      text.append(Edn.print(List.of(option, rule.matcher(), rule.value())));
    }
    return text.toString();
  }

  @Nullable Rule find(String name) {
    List<Rule> matching = rules.stream().filter(rule -> rule.matches(name)).toList();
    boolean named = matching.stream().anyMatch(Rule::isByName);
    Rule found = null;
    for (Rule rule : matching) {
      if (rule.isByName() == named) {
        if (found != null && !found.value().equals(rule.value())) {
          throw refusal(
              name,
              "both %s and %s match, and they differ. Give it a rule under its own name"
                  .formatted(Edn.print(found.matcher()), Edn.print(rule.matcher())));
        }
        found = rule;
      }
    }
    return found;
  }

  ExceptionInfo refusal(String name, String complaint) {
    return Failure.of("malformed-importz", "In :%s, for %s: %s.".formatted(option, name, complaint))
        .with("name", name)
        .build();
  }
}
