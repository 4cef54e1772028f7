package cljzig.running.callback;

import cljzig.base.data.Data;
import cljzig.model.type.Type;
import cljzig.running.codec.ConversionException;
import cljzig.running.codec.Reader;
import cljzig.running.codec.Writer;
import cljzig.running.memory.CallMemory;
import cljzig.running.memory.Memory;
import clojure.lang.IFn;
import clojure.lang.Symbol;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Passes a Clojure function as a function pointer: for the call, or until a kept one is closed. */
public final class Callback implements Writer {
  /**
   * One callback type of one function.
   *
   * @param thunk null in a library of format 1 or 2, which takes a token in place of a pointer
   */
  public record Shape(
      Symbol function,
      Type.Callback type,
      @Nullable Thunk thunk,
      List<Reader> parameters,
      Writer result) {}

  private final Shape shape;

  /** Made at the first use, as most of a header's callbacks are never given a function. */
  private volatile @Nullable CallbackSite site;

  public Callback(Shape shape) {
    this.shape = shape;
  }

  @Override
  public void write(@Nullable Object value, long address, CallMemory memory) {
    if (value instanceof KeptFunction kept) {
      Memory.setWord(address, pointerTo(kept));
    } else if (value instanceof IFn fn) {
      Memory.setWord(address, site().lend(fn, memory));
    } else {
      throw ConversionException.mismatch(value, Data.keyword("fn"), "a function");
    }
  }

  public long pointerTo(KeptFunction kept) {
    requirePointers();
    return kept.pointerFor(site());
  }

  /** One that is not ours, such as a constant of C's. */
  public long foreignPointer(long address) {
    requirePointers();
    return address;
  }

  private void requirePointers() {
    if (shape.thunk() == null) {
      throw new ConversionException(
          "unsupported-callback",
          "must be a plain function, as an earlier release baked this library. Bake it again");
    }
  }

  private CallbackSite site() {
    CallbackSite known = site;
    return known != null ? known : link();
  }

  private synchronized CallbackSite link() {
    if (site == null) {
      site = new CallbackSite(shape);
    }
    return site;
  }
}
