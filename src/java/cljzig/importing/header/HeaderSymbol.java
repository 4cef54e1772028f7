package cljzig.importing.header;

import cljzig.importing.reflect.Name;
import cljzig.importing.reflect.Selection;
import cljzig.model.analysis.Prototype;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A name that the compiler is to be asked about, as a C file that includes the headers sees it.
 *
 * @param expression how C writes it
 */
record HeaderSymbol(Name name, Kind kind, String expression, Prototype prototype) {
  enum Kind {
    TYPE,
    FUNCTION,
    /** One that is called like a function. */
    MACRO,
    VARIABLE,
    /** An enumerator, or a macro that may be a constant. */
    VALUE,
    /** A macro that is a list in braces, for a struct that cannot be told. */
    INITIALISER,
    /** A macro that is only a piece of a statement. */
    FRAGMENT
  }

  /**
   * The headers' own names, and any other that is asked for.
   *
   * @param initialised the types that the user gives to macros in braces
   */
  static List<HeaderSymbol> all(
      SyntaxTree tree,
      Map<String, Macro> macros,
      Selection selection,
      Map<String, String> initialised) {
    List<String> asked = selection.names();
    Map<String, HeaderSymbol> subjects = new LinkedHashMap<>();
    for (SyntaxTree.Entity entity : tree.entities().values()) {
      String name = nameOf(entity);
      if (entity.own() || asked.contains(name)) {
        subjects.putIfAbsent(name, of(name, entity, tree));
      }
    }
    for (Macro macro : macros.values()) {
      String name = macro.name();
      SyntaxTree.Entity hidden = tree.entities().get(name);
      boolean wanted = subjects.containsKey(name) || macro.own() || asked.contains(name);
      if (wanted && !macro.body().isEmpty() && (macro.parameters() == null || hidden == null)) {
        subjects.put(name, of(macro, macros, tree, initialised.get(name)));
      }
    }
    return new ArrayList<>(subjects.values());
  }

  /** Zig calls {@code struct s} {@code struct_s}. */
  static String nameOf(SyntaxTree.Entity entity) {
    return entity.name().replace(' ', '_');
  }

  private static HeaderSymbol of(String name, SyntaxTree.Entity entity, SyntaxTree tree) {
    return switch (entity.kind()) {
      case TYPE -> plain(name, Kind.TYPE, entity.name());
      case ENUMERATOR -> plain(name, Kind.VALUE, entity.name());
      case VARIABLE -> plain(name, Kind.VARIABLE, entity.name());
      case FUNCTION ->
          // The brackets keep a macro of the same name out of it.
          new HeaderSymbol(
              Name.ROOT.child(name), Kind.FUNCTION, "(" + name + ")", tree.prototype(entity));
    };
  }

  private static HeaderSymbol of(
      Macro macro, Map<String, Macro> macros, SyntaxTree tree, @Nullable String type) {
    String name = macro.name();
    List<String> names = macro.parameters();
    if (names != null) {
      List<Prototype.Parameter> parameters =
          names.stream()
              .filter(parameter -> !parameter.endsWith("..."))
              .map(parameter -> new Prototype.Parameter(parameter, ""))
              .toList();
      String text = "#define " + name + "(" + String.join(", ", names) + ")";
      Kind kind = names.isEmpty() && !macro.isBalanced(macros) ? Kind.FRAGMENT : Kind.MACRO;
      return new HeaderSymbol(
          Name.ROOT.child(name), kind, name, new Prototype(text, "", parameters, ""));
    }
    String meaning = macro.meaning(macros);
    SyntaxTree.Entity alias = tree.entities().get(meaning);
    if (alias != null) {
      return of(name, alias, tree);
    }
    // Most headers have a macro of attributes alone, and the compiler would need a run to say so.
    if (!macro.isBalanced(macros) || CTokens.upTo(";", meaning, 0).isEmpty()) {
      return plain(name, Kind.FRAGMENT, name);
    }
    if (!meaning.startsWith("{")) {
      return plain(name, Kind.VALUE, name);
    }
    String struct = type != null ? type : structNamedIn(name, tree);
    if (struct != null && !tree.entities().containsKey(struct)) {
      struct = "struct " + struct.replaceFirst("^struct_", "");
    }
    return struct == null
        ? plain(name, Kind.INITIALISER, name)
        : plain(name, Kind.VALUE, "(const " + struct + ") " + name);
  }

  /** {@code OPTIONS_INIT} is for {@code options} or {@code options_t}, if the compiler agrees. */
  private static @Nullable String structNamedIn(String macro, SyntaxTree tree) {
    String stem = macro.replaceFirst("_(STATIC_)?(INIT(IALI[SZ]ER)?|DEFAULTS?)$", "");
    String wanted = stem.replace("_", "").toLowerCase(Locale.ROOT);
    for (SyntaxTree.Entity entity : tree.entities().values()) {
      String name = entity.name().substring(entity.name().indexOf(' ') + 1);
      String letters = name.replace("_", "").toLowerCase(Locale.ROOT);
      if (entity.kind() == SyntaxTree.Kind.TYPE
          && !stem.equals(macro)
          && (letters.equals(wanted) || (name.endsWith("_t") && letters.equals(wanted + "t")))) {
        return entity.name();
      }
    }
    return null;
  }

  private static HeaderSymbol plain(String name, Kind kind, String expression) {
    return new HeaderSymbol(Name.ROOT.child(name), kind, expression, Prototype.UNKNOWN);
  }
}
