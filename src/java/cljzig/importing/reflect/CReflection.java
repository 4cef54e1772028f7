package cljzig.importing.reflect;

import cljzig.model.analysis.Prototype;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Describes what C headers declare, as Zig translates it. */
public final class CReflection {
  public static final String UNDEFINED = "is in none of the linked libraries and C sources";

  private CReflection() {}

  /**
   * All of the headers' own declarations, and any other that is asked for by name; null if they do
   * not compile. How a type is used by a function that is not selected still says what it is.
   *
   * @param root the name that they are imported under
   */
  public static @Nullable Description of(
      Probe probe, String root, List<String> headers, Selection selection) {
    ProbeOutput whole = probe.ask(List.of(root), false);
    List<String> translated = whole.answers.names.get(0);
    if (translated == null || whole.hasFaults()) {
      return null;
    }
    CText text = new CText(probe.preprocess(headers), headers);
    List<Name> names = new ArrayList<>();
    for (String name : translated) {
      if (text.declares(name) || selection.names().contains(name)) {
        names.add(Name.ROOT.child(name));
      }
    }
    ProbeOutput replies = probe.ask(names.stream().map(name -> name.under(root)).toList(), false);
    List<Declaration> declarations = new ArrayList<>();
    List<String> functions = new ArrayList<>();
    for (Name name : names) {
      Declaration declaration = replies.declaration(declarations.size(), name);
      if (declaration instanceof Declaration.Function function) {
        Prototype prototype = text.prototype(name.last());
        declaration =
            new Declaration.Function(
                name, text.bytes.inFunction(function.type(), prototype), prototype);
        if (function.type().convention() == ZigType.Convention.C) {
          functions.add(name.under(root));
        }
      }
      declarations.add(declaration);
    }
    Set<String> undefined = new HashSet<>(probe.undefined(functions));
    declarations.replaceAll(
        declaration ->
            undefined.contains(declaration.name().last())
                ? new Declaration.Unusable(declaration.name(), UNDEFINED)
                : declaration);
    Description description = replies.answers.describe(declarations, translated);
    description.containers().replaceAll(text.bytes::inFields);
    CLayouts.check(probe, headers, description.containers());
    return description;
  }
}
