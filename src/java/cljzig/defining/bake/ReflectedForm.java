package cljzig.defining.bake;

import cljzig.building.artifact.ZigFunction;
import cljzig.building.baked.BakedReflection;
import cljzig.building.compiler.Target;
import java.util.List;
import java.util.function.UnaryOperator;

/** A form whose meaning the compiler told, which is baked too: an import, or an inferred defnz. */
public interface ReflectedForm {
  /**
   * What the form comes to on one target.
   *
   * @param functions those that it adds to the namespace's own
   * @param adapt gives one of the namespace's own as it is there, if it uses the form's types
   */
  record Variant(
      BakedReflection note, List<ZigFunction> functions, UnaryOperator<ZigFunction> adapt) {}

  /** A function with the form's options, which say what it can be baked for. */
  ZigFunction anchor();

  Variant on(Target target);
}
