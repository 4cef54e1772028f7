package cljzig.running.callback;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import cljzig.model.type.Composite;
import cljzig.model.type.Type;
import cljzig.model.type.Types;
import cljzig.running.jit.HiddenClasses;
import cljzig.running.jit.Methods;
import cljzig.running.memory.CallMemory;
import cljzig.running.memory.Memory;
import clojure.lang.IFn;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.invoke.MethodHandle;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.jspecify.annotations.Nullable;

/**
 * A callback type that is in use: its upcall stub, and the pointers that lead there. Like a
 * library, it is never unloaded, since native code may call any of them at any time.
 */
final class CallbackSite {
  /** What the upcall stub calls. Nothing may be thrown into native frames. */
  interface Target {
    /** Returns one of {@link CallbackFailures}. */
    long run(long pointer, long arguments, long result);
  }

  /** What the stubs hold only weakly. */
  private static final Queue<MethodHandle> TARGETS = new ConcurrentLinkedQueue<>();

  private final Callback.Shape shape;
  private final BindingTable bindings = new BindingTable();
  private final long upcall;
  private final @Nullable FunctionPointers lent;
  private @Nullable FunctionPointers kept;
  private @Nullable Object signature;

  CallbackSite(Callback.Shape shape) {
    this.shape = shape;
    upcall =
        stub(HiddenClasses.copyOf(CallbackEntry.class, new CallbackEntry.Data(shape, bindings)));
    String misuse =
        "A function that was given to %s was called after that call had ended, or from another"
            + " thread. For native code to keep a function, pass (clj-zig/keep f).";
    lent = shape.thunk() == null ? null : pointers(misuse, true);
  }

  /** Returns what stands for the function on the wire, until the memory is released. */
  long lend(IFn fn, CallMemory memory) {
    long pointer = lent == null ? token(memory) : lent.next();
    while (lent != null && bindings.find(pointer) != null) {
      pointer = lent.next();
    }
    Binding.Lent binding = new Binding.Lent(pointer, fn, bindings, memory);
    memory.hold(binding);
    bindings.add(binding);
    return pointer;
  }

  synchronized Binding keep(IFn fn) {
    if (kept == null) {
      UpcallGate.closeAtExit(thunk());
      kept = pointers("A kept function that was given to %s was called after its close.", false);
    }
    Binding binding = new Binding.Kept(kept.next(), fn, bindings, thunk());
    bindings.add(binding);
    return binding;
  }

  /** Equal for sites whose pointers can stand in for each other. */
  synchronized Object signature() {
    if (signature == null) {
      // As text, since composites compare by identity, and each function resolves its own.
      List<Object> parts =
          new ArrayList<>(List.of(thunk().convention(), shape.type().parts().toString()));
      for (Composite type : Types.reachable(List.of(shape.type()), Composite.class)) {
        parts.add(type.declaration().canonical());
      }
      // Each library has its own numbers for errors.
      signature = shape.type().result() instanceof Type.ErrorUnion ? this : parts;
    }
    return signature;
  }

  private FunctionPointers pointers(String misuse, boolean mayRepeat) {
    return new FunctionPointers(
        StubPage.of(thunk().entry(), upcall, misuse.formatted(shape.function())), mayRepeat);
  }

  private Thunk thunk() {
    return Objects.requireNonNull(shape.thunk());
  }

  /** As formats 1 and 2 have it: the upcall stub, and the stack that it needs. */
  private long token(CallMemory memory) {
    long token = memory.allocate(2 * Long.BYTES, Long.BYTES);
    Memory.setWord(token, upcall);
    Memory.setWord(token + Long.BYTES, UpcallStack.BYTES);
    return token;
  }

  /**
   * A stub's target is a root, and would keep an application's class loader. So it is held weakly,
   * which costs a tenth of an upcall, where there may be one.
   */
  @SuppressWarnings({"restricted", "ReferenceEquality"})
  private static long stub(Object target) {
    MethodHandle root = Methods.method(Target.class, "run").bindTo(target);
    if (CallbackSite.class.getClassLoader() != ClassLoader.getSystemClassLoader()) {
      TARGETS.add(root);
      root = Methods.weakly(root, CallbackFailures.REPORTED);
    }
    FunctionDescriptor words = FunctionDescriptor.of(JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG);
    return Linker.nativeLinker().upcallStub(root, words, Arena.global()).address();
  }
}
