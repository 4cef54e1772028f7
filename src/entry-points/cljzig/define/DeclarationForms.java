package cljzig.define;

import cljzig.defining.forms.DeclarationMacros;
import clojure.lang.IPersistentMap;
import clojure.lang.Symbol;
import org.jspecify.annotations.Nullable;

/** What {@code defz}, {@code declarez}, {@code zig-deps} and the type macros expand to. */
public final class DeclarationForms {
  private DeclarationForms() {}

  public static @Nullable Object declareType(IPersistentMap data) {
    return DeclarationMacros.declareType(data);
  }

  public static void announce(IPersistentMap site, @Nullable Object names) {
    DeclarationMacros.announce(site, names);
  }

  public static @Nullable String declareText(
      IPersistentMap site, Symbol name, @Nullable Object value) {
    return DeclarationMacros.declareText(site, name, value);
  }

  public static void declareOptions(IPersistentMap site, @Nullable Object options) {
    DeclarationMacros.declareOptions(site, options);
  }
}
