package cljzig.defining.forms;

import cljzig.base.data.Failure;
import cljzig.base.host.Interactive;
import cljzig.building.artifact.ZigFunction;
import cljzig.defining.program.LiveFunction;
import cljzig.defining.program.Program;
import cljzig.model.analysis.Reachability;
import cljzig.model.namespace.Declarations;
import cljzig.model.options.Options;
import cljzig.model.syntax.Fragment;
import cljzig.model.type.Names;
import cljzig.model.type.Type;
import clojure.lang.ExceptionInfo;
import clojure.lang.RT;
import clojure.lang.Symbol;
import clojure.lang.Var;
import java.lang.ref.WeakReference;
import java.util.Collections;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A change to a declaration at a REPL. Each function that uses it is built again at its next call.
 *
 * @param what names it in a message, such as "the defz helpers"
 */
public record DeclarationEdit(Symbol namespace, String what) {
  /** Runs {@code change} on the namespace's declarations, and marks the users of what differs. */
  public void apply(Runnable change) {
    apply(change, Set.of());
  }

  /** {@code renewed} names those that count as changed, though their Zig may be the same. */
  void apply(Runnable change, Set<String> renewed) {
    if (!Interactive.isOn() || Declarations.isRehearsing()) {
      change.run();
      return;
    }
    Declarations.Snapshot before = Declarations.of(namespace).snapshot();
    change.run();
    Declarations.Snapshot after = Declarations.of(namespace).snapshot();
    Set<String> changed = new HashSet<>(renewed);
    Stream.of(before.texts(), before.types(), after.texts(), after.types())
        .flatMap(declared -> declared.keySet().stream())
        .filter(name -> !Objects.equals(before.meaning(name), after.meaning(name)))
        .forEach(changed::add);
    boolean reachesAll = !ambientText(before).equals(ambientText(after));
    if (reachesAll || !changed.isEmpty()) {
      markUsers(
          (_, function) ->
              (reachesAll && function.scope().includes(namespace)) || usesAny(function, changed));
    }
  }

  /**
   * Something that is the same throughout one {@code require} of a file, and null outside any. A
   * file that declares a name twice means at a REPL what it does in production.
   */
  static @Nullable Object currentLoad() {
    return RT.seq(RT.var("clojure.core", "*pending-paths*").deref());
  }

  @SuppressWarnings("ReferenceEquality")
  static boolean isCurrentLoad(@Nullable Object load) {
    return load != null && load == currentLoad();
  }

  void markUsers(BiPredicate<WrittenArity, ZigFunction> isUser) {
    FunctionDefinition.all()
        .forEach(
            (target, definition) -> {
              for (DefinedArity arity : definition.arities()) {
                WrittenArity written = arity.written();
                if (written.body().isImported() || isCurrentLoad(definition.load())) {
                  continue;
                }
                for (LiveFunction live : arity.live()) {
                  if (live.isInteractive() && isUser.test(written, live.placement().function())) {
                    // The definition is kept for as long as its Var is, and must not lead to it.
                    WeakReference<Var> owner = new WeakReference<>(target);
                    live.updateAtNextCall(() -> update(owner.get(), written, live));
                  }
                }
              }
            });
  }

  private boolean usesAny(ZigFunction function, Set<String> names) {
    Reachability reach = function.reach();
    return (function.scope().includes(namespace)
            && !Collections.disjoint(names, reach.texts().keySet()))
        || reach.types().values().stream()
            .map(Type.Declared::declaration)
            .anyMatch(
                type ->
                    type.namespace().equals(namespace) && names.contains(Names.plain(type.name())));
  }

  /** One that has been replaced meanwhile keeps its code, for whoever still holds it. */
  private void update(@Nullable Var target, WrittenArity written, LiveFunction live) {
    FunctionDefinition current = target == null ? null : FunctionDefinition.of(target);
    if (target == null
        || current == null
        || current.arities().stream().noneMatch(arity -> arity.live().contains(live))) {
      return;
    }
    try {
      Interactive.resume(() -> rebuild(written, live));
      FunctionDefinition.noteFailure(target, null);
    } catch (Program.Unbuilt | ExceptionInfo e) {
      Throwable cause = e instanceof Program.Unbuilt ? Objects.requireNonNull(e.getCause()) : e;
      ExceptionInfo failure = blamed(DefinitionAttempt.told(cause, written), written);
      FunctionDefinition.noteFailure(target, failure.getData());
      throw failure;
    }
  }

  /** Its options and files stay as they were, since only a declaration was edited. */
  private static LiveFunction rebuild(WrittenArity written, LiveFunction live) {
    ZigFunction was = live.placement().function();
    Options options = was.spec().options();
    ZigFunction now =
        new ZigFunction(
            was.site(), () -> written.spec().withOptions(options), was.arguments(), was.written());
    Program.of(was.spec().namespace()).update(Map.of(live, now));
    return live;
  }

  private ExceptionInfo blamed(ExceptionInfo failure, WrittenArity written) {
    if (Failure.hasCode(failure, "interrupted")) {
      return failure;
    }
    String context =
        "%s no longer builds, after the edit of %s in %s.\n"
            .formatted(written.qualifiedName(), what, namespace);
    return Failure.within(context, failure).with("edit", what).build();
  }

  private static Set<String> ambientText(Declarations.Snapshot snapshot) {
    return snapshot.ambient().stream().map(Fragment::text).collect(Collectors.toSet());
  }
}
