package cljzig.defining.forms;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import cljzig.building.artifact.ZigFunction;
import cljzig.defining.program.LiveFunction;
import cljzig.defining.program.Program;
import cljzig.model.namespace.Declarations;
import clojure.lang.ExceptionInfo;
import clojure.lang.IObj;
import clojure.lang.IPersistentMap;
import clojure.lang.IPersistentVector;
import clojure.lang.Namespace;
import clojure.lang.RT;
import clojure.lang.Symbol;
import clojure.lang.Util;
import clojure.lang.Var;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** {@code clj-zig/refresh!}: brings functions up to date with their files and declarations. */
public final class Refresh {
  private record Owner(Var var, WrittenArity arity) {}

  /** The metadata of a failure that a refresh noted, and that the next one finds again or not. */
  private static final IPersistentMap OURS = Data.map("refresh", true);

  private final Set<Var> rebuilt = new LinkedHashSet<>();
  private @Nullable ExceptionInfo failure;

  private Refresh() {}

  /**
   * Returns the Vars. One that fails keeps its code, and is thrown for after the rest are done.
   *
   * @param imports for each import of a namespace, what refreshes it and returns its Vars
   */
  public static IPersistentVector all(Function<Symbol, List<Supplier<List<Var>>>> imports) {
    Refresh refresh = new Refresh();
    for (Object namespace : Data.items(Namespace.all())) {
      imports.apply(((Namespace) namespace).name).forEach(refresh::redefine);
      refresh.namespace(((Namespace) namespace).name);
    }
    if (refresh.failure != null) {
      throw refresh.failure;
    }
    return Data.vectorOf(
        refresh.rebuilt.stream().sorted(Comparator.comparing(Var::toString)).toList());
  }

  private void redefine(Supplier<List<Var>> form) {
    try {
      rebuilt.addAll(form.get());
    } catch (ExceptionInfo e) {
      if (Failure.hasCode(e, "interrupted")) {
        throw e;
      }
      failure = failure == null ? e : failure;
    }
  }

  private void namespace(Symbol name) {
    Map<Var, FunctionDefinition> definitions = FunctionDefinition.byVarIn(name);
    if (definitions.isEmpty()) {
      return;
    }
    Declarations.of(name).readFilesAgain();
    definitions.keySet().forEach(Refresh::forgetOurFailure);
    definitions.forEach(this::inferAgain);
    definitions = FunctionDefinition.byVarIn(name);
    Map<LiveFunction, ZigFunction> changed = new LinkedHashMap<>();
    Map<ZigFunction, Owner> owners = new HashMap<>();
    definitions.forEach(
        (var, definition) -> {
          for (DefinedArity arity : definition.arities()) {
            for (LiveFunction live :
                arity.written().body().isImported() ? List.<LiveFunction>of() : arity.live()) {
              Owner owner = new Owner(var, arity.written());
              ZigFunction now = ifChanged(live.placement().function(), owner);
              if (now != null) {
                changed.put(live, now);
                owners.put(now, owner);
              }
            }
          }
        });
    while (!changed.isEmpty()) {
      try {
        Program.of(name).update(changed);
        changed.values().forEach(now -> succeed(Objects.requireNonNull(owners.get(now)).var()));
        return;
      } catch (Program.Unbuilt e) {
        changed.values().remove(e.function());
        fail(
            Objects.requireNonNull(owners.get(e.function())), Objects.requireNonNull(e.getCause()));
      }
    }
  }

  /** A function whose signature has changed with its file is a new definition. */
  private void inferAgain(Var var, FunctionDefinition definition) {
    WrittenArity arity = definition.arities().getFirst().written();
    try {
      WrittenArity now = arity.inferredAgain();
      if (now != null) {
        arity = now;
        rebuilt.add(FunctionDefinition.build(Data.map(), List.of(now), var, List::of).install(var));
      }
    } catch (ExceptionInfo e) {
      fail(new Owner(var, arity), e);
    }
  }

  /** What is baked, and has no source here, cannot have changed. */
  private @Nullable ZigFunction ifChanged(ZigFunction was, Owner owner) {
    try {
      ZigFunction now = was.missing() == null ? was.present() : null;
      return now == null || now.key().equals(was.key()) ? null : now;
    } catch (ExceptionInfo e) {
      fail(owner, e);
      return null;
    }
  }

  private void succeed(Var var) {
    rebuilt.add(var);
    if (!hasOurFailure(var)) {
      FunctionDefinition.noteFailure(var, null);
    }
  }

  /** An edit that is undone leaves nothing to build, so no success would clear its failure. */
  private static void forgetOurFailure(Var var) {
    if (hasOurFailure(var)) {
      FunctionDefinition.noteFailure(var, null);
    }
  }

  private static boolean hasOurFailure(Var var) {
    return OURS.equals(RT.meta(FunctionDefinition.notedFailure(var)));
  }

  private void fail(Owner owner, Throwable cause) {
    if (Failure.hasCode(cause, "interrupted")) {
      throw Util.sneakyThrow(cause);
    }
    ExceptionInfo told = DefinitionAttempt.told(cause, owner.arity());
    FunctionDefinition.noteFailure(
        owner.var(), (IPersistentMap) ((IObj) told.getData()).withMeta(OURS));
    failure = failure == null ? told : failure;
  }
}
