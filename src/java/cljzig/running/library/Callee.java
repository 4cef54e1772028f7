package cljzig.running.library;

import cljzig.base.data.Failure;
import cljzig.model.signature.Spec;
import cljzig.model.syntax.LineMapper;
import cljzig.model.syntax.Position;
import cljzig.model.type.Type;
import cljzig.model.type.Types;
import cljzig.running.callback.PendingFailure;
import cljzig.running.codec.ConversionException;
import cljzig.running.jit.Methods;
import cljzig.running.memory.Abi;
import cljzig.running.memory.ArgumentGuard;
import cljzig.running.memory.CCalls;
import cljzig.running.memory.Memory;
import cljzig.running.supervisor.Supervisor;
import clojure.lang.Keyword;
import clojure.lang.Symbol;
import java.lang.invoke.MethodHandle;
import org.jspecify.annotations.Nullable;

/**
 * One function of a loaded library: its exports, and what its faults mean.
 *
 * @param prefix what the names of its exports start with
 * @param supervisor null outside the interactive mode
 */
public record Callee(
    Spec spec,
    Symbol name,
    NativeLibrary library,
    String prefix,
    @Nullable LineMapper lines,
    @Nullable Supervisor supervisor) {
  private static final int LONGEST_ERROR_NAME = 255;
  private static final String ABANDONED_LIBRARY =
      " It was inside a C library that did not return in time, so a lock of that library may still"
          + " be held.";

  public static Callee load(
      Spec spec,
      @Nullable String path,
      @Nullable LineMapper lines,
      @Nullable Supervisor supervisor) {
    NativeLibrary library = NativeLibrary.load(path, spec);
    library.describeWith(lines);
    if (supervisor != null) {
      library.submitTo(supervisor);
    }
    String raw = spec.symbol() + "__raw";
    String account = (library.has(raw) ? raw : spec.symbol()) + "__account";
    if (library.isTracked() && library.has(account)) {
      Allocations.noteOwner(library.address(account), spec.qualifiedName());
    }
    if (!library.has(raw)) {
      return new Callee(spec, spec.qualifiedName(), library, spec.symbol(), lines, supervisor);
    }
    long exports = library.address(raw + "__exports");
    boolean stream = spec.payload() instanceof Type.Stream;
    Memory.setWord(exports + Abi.RawExports.ENTRY, library.address(spec.symbol()));
    if (stream || Types.ownsMemory(spec.result())) {
      Memory.setWord(exports + Abi.RawExports.FREE, library.address(spec.symbol() + "__free"));
    }
    if (stream) {
      Memory.setWord(exports + Abi.RawExports.NEXT, library.address(spec.symbol() + "__next"));
    }
    return new Callee(spec, spec.qualifiedName(), library, raw, lines, supervisor);
  }

  public boolean isRaw() {
    return !prefix.equals(spec.symbol());
  }

  /** What ends a call that takes a {@code Call}. A borrowed result has nothing of its own. */
  public long free() {
    return library.address(library.has(prefix + "__free") ? prefix + "__free" : "clj_zig_finish");
  }

  public long export(String suffix) {
    return library.address(prefix + suffix);
  }

  /** Calls an export that may run the user's code, and returns its word. */
  public long call(long export, long a, long b, long c) {
    return supervisor == null
        ? CCalls.call(export, a, b, c)
        : supervisor.call(this::report, export, a, b, c);
  }

  /** The same for a downcall that is to be part of a larger handle. */
  public MethodHandle calling(MethodHandle downcall) {
    return supervisor == null
        ? downcall
        : supervisor.watching(downcall, spec.options().isSet("clj-zig/critical"), this::report);
  }

  /** The result that a wrapper's word stands for. Any failure is thrown. */
  public long unseal(long word) {
    Fault fault = Fault.isOne(word) ? Fault.take(word, library) : null;
    PendingFailure.rethrow();
    return fault == null ? word : valueOf(fault);
  }

  public long valueOf(Fault fault) {
    if (fault.kind() != Fault.Kind.VALUE) {
      throw Methods.rethrow(exception(fault));
    }
    return fault.value();
  }

  /** What the caller gets for an error of the declared error union. */
  public Keyword error(Fault fault) {
    if (spec.options().throwsErrors()) {
      throw Methods.rethrow(exception(fault));
    }
    return keyword(fault);
  }

  public Throwable exception(Fault fault) {
    return switch (fault.kind()) {
      case VALUE -> throw new IllegalArgumentException("Not a failure");
      case ZIG_ERROR ->
          Failure.of("zig/error", name + " returned error." + fault.message() + ".")
              .with("zig/error", keyword(fault))
              .with("var", name)
              .from(new Backtrace(fault, this).frames())
              .build();
      case PANIC ->
          located(fault, "zig/panic", "Zig panic in " + name + ": " + fault.message())
              .with("zig/message", fault.message())
              .build();
      case DANGLING ->
          new ConversionException(
                  "dangling-return",
                  "points into the stack of the call, which has ended. Allocate it with"
                      + " std.heap.c_allocator, or from an :arena")
              .atSite(fault.message())
              .inResult(name);
      case CALLBACK_THREW ->
          // What it threw is pending, and comes first, unless another copy of clj-zig has it.
          located(
                  fault,
                  "callback-misused",
                  name + " ran another application's callback, which threw.")
              .build();
      case CALLBACK_MISUSED ->
          located(
                  fault,
                  "callback-misused",
                  // Formats 1 and 2 have no message.
                  fault.message().isEmpty()
                      ? name + " used a callback after its call had ended, or from another thread."
                      : "In " + name + ": " + fault.message())
              .build();
      case STACK_EXHAUSTED ->
          located(
                  fault,
                  "too-deep",
                  "Too little of this thread's stack is left for a callback of " + name + ".")
              .build();
      case MACHINE -> machineFault(fault);
      case INTERRUPTED ->
          located(
                  fault,
                  "interrupted",
                  "Interrupted while running "
                      + name
                      + "."
                      + (fault.value() == 0 ? "" : ABANDONED_LIBRARY))
              .build();
    };
  }

  private Throwable machineFault(Fault fault) {
    Symbol earlier = ArgumentGuard.expiredAt(fault.value());
    if (earlier != null) {
      return located(fault, "zig/fault", name + " used " + ArgumentGuard.explain(earlier) + ".")
          .with("zig/fault", Keyword.intern("expired-argument"))
          .with("zig/address", fault.value())
          .with("clj-zig/argument-of", earlier)
          .build();
    }
    // The processor does not tell an address that is outside the address space.
    boolean known = fault.value() != -1;
    // After an abort, the cause is followed by what the C library said.
    String[] parts = fault.message().strip().split("\n", 2);
    String message =
        "Native fault in %s: %s%s. Memory may have been damaged: restart the JVM if results look wrong."
            .formatted(
                name,
                parts[0].replace('-', ' ') + (parts.length == 1 ? "" : " (" + parts[1] + ")"),
                known ? " at address 0x" + Long.toHexString(fault.value()) : "");
    return located(fault, "zig/fault", message)
        .with("zig/fault", Keyword.intern(parts[0]))
        .with("zig/address", known ? fault.value() : null)
        .build();
  }

  private String report(long word) {
    return "A thread that "
        + name
        + " started has ended, after that call. "
        + exception(Fault.take(word, library)).getMessage();
  }

  private static Keyword keyword(Fault error) {
    String name = error.message();
    return Keyword.intern(null, name.substring(0, Math.min(name.length(), LONGEST_ERROR_NAME)));
  }

  private Failure located(Fault fault, String code, String message) {
    Backtrace trace = new Backtrace(fault, this);
    Position at = trace.position();
    // A huge local overflows the stack as its frame is made, before any line of the body has run.
    if (at == null
        && lines != null
        && fault.kind() == Fault.Kind.MACHINE
        && fault.message().equals("stack-overflow")) {
      at = lines.start();
    }
    Failure failure =
        at == null
            ? Failure.of(code, message)
            : at.addTo(Failure.of(code, message + "\n  at " + at.heading() + "\n" + at.excerpt()));
    return failure.with("var", name).from(trace.frames());
  }
}
