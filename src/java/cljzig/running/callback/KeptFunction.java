package cljzig.running.callback;

import cljzig.running.codec.ConversionException;
import clojure.lang.IFn;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * A Clojure function that native code may call at any time and on any thread, until it is closed.
 * It has one pointer for each signature, so a library can tell when it is given the same again.
 */
public final class KeptFunction implements AutoCloseable {
  private static final AtomicInteger BOUND = new AtomicInteger();

  private final IFn fn;
  private final Map<Object, Binding> bindings = new HashMap<>();
  private boolean closed;

  public KeptFunction(IFn fn) {
    this.fn = fn;
  }

  /** Whether native code has any, so that a call of any function may call back. */
  public static boolean anyOpen() {
    return BOUND.get() != 0;
  }

  synchronized long pointerFor(CallbackSite site) {
    if (closed) {
      throw new ConversionException("handle-closed", "is a kept function that has been closed");
    }
    Binding binding = bindings.get(site.signature());
    if (binding == null) {
      binding = site.keep(fn);
      bindings.put(site.signature(), binding);
      BOUND.incrementAndGet();
    }
    return binding.pointer;
  }

  /** A call that has begun goes on to its end. */
  @Override
  public void close() {
    List<Binding> bound;
    synchronized (this) {
      closed = true;
      bound = List.copyOf(bindings.values());
      bindings.clear();
    }
    BOUND.addAndGet(-bound.size());
    bound.forEach(Binding::unbind);
  }
}
