package cljzig.define;

import cljzig.defining.forms.FunctionDefinition;
import clojure.lang.IPersistentMap;
import clojure.lang.Var;

/** What {@code defnz} expands to. */
public final class Definition {
  private final FunctionDefinition built;

  private Definition(FunctionDefinition built) {
    this.built = built;
  }

  public static Definition build(IPersistentMap expansion) {
    return new Definition(FunctionDefinition.build(expansion));
  }

  public Var install(Var target) {
    return built.install(target);
  }
}
