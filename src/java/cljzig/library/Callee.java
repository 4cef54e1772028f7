package cljzig.library;

import cljzig.callback.Callback;
import cljzig.codec.Misfit;
import cljzig.codegen.Position;
import cljzig.contract.Failure;
import cljzig.contract.Spec;
import cljzig.contract.Type;
import cljzig.contract.Types;
import cljzig.debug.SourceLine;
import cljzig.jit.Methods;
import cljzig.memory.Abi;
import cljzig.memory.Memory;
import clojure.lang.Keyword;
import clojure.lang.Symbol;
import org.jspecify.annotations.Nullable;

/**
 * One function of a loaded library: its exports, and what its faults mean.
 *
 * @param prefix what the names of its exports start with
 */
public record Callee(
    Spec spec, Symbol name, NativeLibrary library, String prefix, @Nullable Lines lines) {
  private static final int LONGEST_ERROR_NAME = 255;

  public static Callee load(Spec spec, @Nullable String path, @Nullable Lines lines) {
    NativeLibrary library = NativeLibrary.load(path, spec);
    String raw = spec.symbol() + "__raw";
    String account = (library.has(raw) ? raw : spec.symbol()) + "__account";
    if (library.isTracked() && library.has(account)) {
      Allocations.noteOwner(library.address(account), spec.qualifiedName());
    }
    if (!library.has(raw)) {
      return new Callee(spec, spec.qualifiedName(), library, spec.symbol(), lines);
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
    return new Callee(spec, spec.qualifiedName(), library, raw, lines);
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

  /** The result that a wrapper's word stands for. Any failure is thrown. */
  public long unseal(long word) {
    return Fault.isOne(word) ? valueOf(Fault.take(word, library)) : word;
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
              .build();
      case PANIC ->
          located(fault, "zig/panic", "Zig panic in " + name + ": " + fault.message())
              .with("zig/message", fault.message())
              .build();
      case DANGLING ->
          new Misfit(
                  "dangling-return",
                  "points into the stack of the call, which has ended. Allocate it with"
                      + " std.heap.c_allocator, or from an :arena")
              .atSite(fault.message())
              .inResult(name);
      case CALLBACK_THREW -> Callback.failureOf(fault.value());
      case CALLBACK_MISUSED ->
          located(
                  fault,
                  "callback-misused",
                  name
                      + " used a callback after its call had ended, or from another thread. For"
                      + " those, see clj-zig.foreign.")
              .build();
      case STACK_EXHAUSTED ->
          located(
                  fault,
                  "too-deep",
                  "Too little of this thread's stack is left for a callback of " + name + ".")
              .build();
    };
  }

  private static Keyword keyword(Fault error) {
    String name = error.message();
    return Keyword.intern(null, name.substring(0, Math.min(name.length(), LONGEST_ERROR_NAME)));
  }

  private Failure located(Fault fault, String code, String message) {
    Position at = position(fault);
    if (at == null) {
      return Failure.of(code, message).with("var", name);
    }
    return at.addTo(Failure.of(code, message + "\n  at " + at.heading() + "\n" + at.excerpt()))
        .with("var", name);
  }

  /** The innermost line of the trace that the user wrote. */
  private @Nullable Position position(Fault fault) {
    for (int i = 0; lines != null && i < fault.trace().size(); i++) {
      for (SourceLine line : library.linesBefore(fault.trace().get(i))) {
        Position position =
            line.line() == 0 ? null : lines.locate(line.file(), line.line(), line.column());
        if (position != null) {
          return position;
        }
      }
    }
    return null;
  }
}
