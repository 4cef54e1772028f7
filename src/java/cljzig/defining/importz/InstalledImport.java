package cljzig.defining.importz;

import cljzig.building.artifact.ZigFunction;
import cljzig.building.compiler.Target;
import cljzig.defining.bake.ReflectedForm;
import cljzig.defining.forms.ImportedCall;
import cljzig.importing.binding.Bindings;
import cljzig.importing.binding.TargetNamespace;
import cljzig.importing.reflect.Name;
import cljzig.model.namespace.Declarations;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/**
 * An import that a namespace has now.
 *
 * @param around the namespace as it was before
 * @param allBuilt whether each function is known to compile
 */
record InstalledImport(
    ImportEvaluation source, TargetNamespace around, Bindings bindings, boolean allBuilt)
    implements ReflectedForm {

  /** Two forms that take different parts of one source stand side by side. */
  boolean isReplacedBy(ImportForm form) {
    return form.imported().equals(source.form.imported())
        && (form.key().equals(source.form.key())
            || bindings.visible().isEmpty()
            || bindings.visible().stream()
                .anyMatch(var -> form.selection().includes(Name.of(var.source()))));
  }

  boolean has(String sourceName) {
    return bindings.vars().stream().anyMatch(var -> var.source().equals(sourceName));
  }

  /** The same, without the functions that turn out not to compile. */
  InstalledImport checked() {
    if (allBuilt) {
      return this;
    }
    Bindings sound =
        new SkippedDeclarations(source, List.of()).withoutBroken(bindings, source.calls(bindings));
    return new InstalledImport(source, around, sound, true);
  }

  void retract() {
    source.retract(bindings);
  }

  @Override
  public ZigFunction anchor() {
    return source.subject().anchor();
  }

  /** A header's types, and the very functions that there are, may differ between targets. */
  @Override
  public Variant on(Target target) {
    Map<String, String> broken = new HashMap<>(bindings.skipped());
    broken.values().removeIf(reason -> !SkippedDeclarations.isBroken(reason));
    Bindings there = source.translate(source.describe(target), around).skipping(broken);
    new SkippedDeclarations(source, List.of()).requireInsisted(there, " on " + target.id());
    List<ZigFunction> functions =
        seeing(
            there,
            () -> source.calls(there).values().stream().map(ImportedCall::function).toList());
    boolean alike = there.types().equals(bindings.types()) && there.text().equals(bindings.text());
    return new Variant(
        source.subject().note(source.key(), there.toData()),
        functions,
        function -> alike || !usesSource(function) ? function : seeing(there, function::present));
  }

  private boolean usesSource(ZigFunction function) {
    return function.reach().texts().keySet().stream()
        .anyMatch(name -> name.equals(source.root) || name.startsWith(source.root + "__"));
  }

  private <T> T seeing(Bindings variant, Supplier<T> work) {
    return Declarations.rehearse(
        around.namespace(),
        () -> {
          retract();
          source.declare(variant);
          return work.get();
        });
  }
}
