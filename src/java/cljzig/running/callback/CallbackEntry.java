package cljzig.running.callback;

import cljzig.model.type.Types;
import cljzig.running.codec.ConversionException;
import cljzig.running.codec.Reader;
import cljzig.running.jit.HiddenClasses;
import cljzig.running.memory.CallMemory;
import cljzig.running.memory.Memory;
import clojure.lang.ArraySeq;
import clojure.lang.IFn;
import java.lang.invoke.MethodHandles;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A template, copied once per {@link CallbackSite}. So its readers are constants, and the JIT
 * learns which function each parameter is given.
 */
final class CallbackEntry implements CallbackSite.Target {
  record Data(Callback.Shape shape, BindingTable bindings) {}

  private static final Data DATA = HiddenClasses.classData(MethodHandles.lookup(), Data.class);
  private static final Callback.Shape SHAPE = DATA.shape();
  private static final CallbackFailures ANSWERS = new CallbackFailures(SHAPE);
  private static final List<Reader> READERS = List.copyOf(SHAPE.parameters());
  private static final int ARITY = READERS.size();

  /** Stands in where the result is plain, and so takes no memory. Otherwise null. */
  private static final @Nullable CallMemory UNUSED =
      Types.payload(SHAPE.type().result()).isPlain() ? CallMemory.acquireSingleUse() : null;

  @Override
  @SuppressWarnings("ReferenceEquality")
  public long run(long pointer, long arguments, long result) {
    Binding binding = DATA.bindings().find(pointer);
    try {
      if (binding == null) {
        return ANSWERS.misused(null, pointer, arguments);
      }
      boolean atHome = binding.thread == Thread.currentThread();
      if (binding instanceof Binding.Lent lent) {
        if (!atHome) {
          return ANSWERS.misused(lent, pointer, arguments);
        }
        Throwable earlier = lent.failure.getPlain();
        if (earlier != null) {
          return ANSWERS.notCalled(earlier, arguments);
        }
      }
      boolean usual =
          !PendingFailure.isPossible()
              && (atHome || Thread.currentThread().getContextClassLoader() != null);
      Object value = usual ? invoke(binding.fn, arguments) : invokeApart(binding, arguments);
      write(binding, value, arguments, result);
      return CallbackFailures.RETURNED;
    } catch (Throwable t) {
      return ANSWERS.threw(binding, t, arguments);
    }
  }

  /**
   * The calls that the function makes must not throw what is pending for the running one. And a
   * library's own thread has no class loader, which Clojure needs to load anything.
   */
  private static @Nullable Object invokeApart(Binding binding, long arguments) {
    Thread thread = Thread.currentThread();
    boolean bare = thread.getContextClassLoader() == null;
    PendingFailure pending = PendingFailure.suspend();
    try {
      if (bare && binding instanceof Binding.Kept kept) {
        thread.setContextClassLoader(kept.loader);
      }
      return invoke(binding.fn, arguments);
    } finally {
      if (bare) {
        thread.setContextClassLoader(null);
      }
      if (pending != null) {
        pending.resume();
      }
    }
  }

  private static @Nullable Object invoke(IFn fn, long arguments) {
    return switch (ARITY) {
      case 0 -> fn.invoke();
      case 1 -> fn.invoke(read(arguments, 0));
      case 2 -> fn.invoke(read(arguments, 0), read(arguments, 1));
      case 3 -> fn.invoke(read(arguments, 0), read(arguments, 1), read(arguments, 2));
      default -> {
        @Nullable Object[] values = new Object[ARITY];
        for (int i = 0; i < ARITY; i++) {
          values[i] = read(arguments, i);
        }
        yield fn.applyTo(ArraySeq.create(values));
      }
    };
  }

  private static @Nullable Object read(long arguments, int index) {
    try {
      return READERS
          .get(index)
          .read(inRange(Memory.word(inRange(arguments) + (long) index * Long.BYTES)), 0);
    } catch (ConversionException invalid) {
      throw invalid.in(SHAPE.function(), "An argument of a callback");
    }
  }

  /** The mask changes no address, and lets the JIT drop its check of the range. */
  private static long inRange(long address) {
    return address & (Long.MAX_VALUE >>> 1);
  }

  private static void write(Binding binding, @Nullable Object value, long arguments, long result) {
    try {
      if (UNUSED != null) {
        SHAPE.result().write(value, inRange(result), UNUSED);
        return;
      }
      CallMemory memory = binding.write(SHAPE.result(), value, result);
      if (SHAPE.thunk() != null) {
        Thunk.convertIn(memory, arguments);
      }
    } catch (ConversionException invalid) {
      throw invalid.in(SHAPE.function(), "The result of a callback");
    }
  }
}
