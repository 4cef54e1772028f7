package cljzig.defining.forms;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import cljzig.building.artifact.FailureReport;
import cljzig.building.artifact.ZigFunction;
import cljzig.defining.program.LiveFunction;
import cljzig.defining.program.Program;
import cljzig.running.call.Arity;
import clojure.lang.ExceptionInfo;
import clojure.lang.Var;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One try at giving a Var new arities, and what is left behind if it fails. */
final class DefinitionAttempt {
  private final Var target;
  private final Supplier<List<ZigFunction>> expected;
  private final Program.Mode mode;
  private final List<DefinedArity> predecessors;
  private final List<DefinedArity> kept = new ArrayList<>();
  private @Nullable ExceptionInfo failure;

  DefinitionAttempt(Var target, Supplier<List<ZigFunction>> expected, Program.Mode mode) {
    this.target = target;
    this.expected = expected;
    this.mode = mode;
    FunctionDefinition current = FunctionDefinition.of(target);
    predecessors = current == null ? List.of() : current.arities();
  }

  /** If some arities fail and each has a predecessor, the others are updated all the same. */
  List<DefinedArity> define(List<WrittenArity> written) {
    List<DefinedArity> defined =
        written.getFirst().comptime().isEmpty() ? ordinary(written) : comptime(written.getFirst());
    if (failure == null) {
      return defined;
    }
    defined.addAll(kept);
    new FunctionDefinition(defined, Data.map(), failure.getData()).bind(target);
    throw failed();
  }

  private List<DefinedArity> ordinary(List<WrittenArity> written) {
    Map<ZigFunction, WrittenArity> pending = new LinkedHashMap<>();
    for (WrittenArity arity : written) {
      try {
        pending.put(arity.function(), arity);
      } catch (RuntimeException | LinkageError | StackOverflowError e) {
        keepPredecessor(arity, e);
      }
    }
    while (!pending.isEmpty()) {
      try {
        List<DefinedArity> defined = new ArrayList<>();
        Iterator<WrittenArity> arities = pending.values().iterator();
        for (LiveFunction function :
            program(written.getFirst())
                .define(List.copyOf(pending.keySet()), replaced(), expected, mode)) {
          defined.add(new DefinedArity.Ordinary(arities.next(), function));
        }
        return defined;
      } catch (Program.Unbuilt e) {
        keepPredecessor(
            Objects.requireNonNull(pending.remove(e.function())),
            Objects.requireNonNull(e.getCause()));
      }
    }
    throw failed();
  }

  private List<DefinedArity> comptime(WrittenArity written) {
    try {
      return List.of(new Comptime(written, program(written), replaced(), expected, mode));
    } catch (RuntimeException | LinkageError | StackOverflowError e) {
      failure = told(e, written);
      throw failed();
    }
  }

  private List<LiveFunction> replaced() {
    List<LiveFunction> replaced = new ArrayList<>();
    for (DefinedArity arity : predecessors) {
      if (!kept.contains(arity)) {
        replaced.addAll(arity.live());
      }
    }
    return replaced;
  }

  private void keepPredecessor(WrittenArity failing, Throwable thrown) {
    failure = failure == null ? told(thrown, failing) : failure;
    for (DefinedArity predecessor : predecessors) {
      Arity arity = predecessor.arity();
      if (arity.required() == failing.signature().required()
          && arity.variadic() == failing.signature().isVariadic()) {
        kept.add(predecessor);
        return;
      }
    }
    throw failed();
  }

  private ExceptionInfo failed() {
    ExceptionInfo first = Objects.requireNonNull(failure);
    FunctionDefinition.noteFailure(target, first.getData());
    return first;
  }

  private static Program program(WrittenArity arity) {
    return Program.of(arity.site().namespace());
  }

  static ExceptionInfo told(Throwable thrown, WrittenArity arity) {
    ExceptionInfo failure =
        thrown instanceof ExceptionInfo coded
            ? coded
            : Failure.of(
                    "shell-failure", "Could not build " + arity.qualifiedName() + ": " + thrown)
                .with("cause", thrown)
                .build();
    String text =
        Data.get(failure.getData(), "message") == null
            ? String.valueOf(failure.getMessage())
            : FailureReport.of(failure.getData());
    return Failure.restating(failure, text)
        .with("body", arity.body().body().source().text())
        .causedBy(thrown)
        .build();
  }
}
