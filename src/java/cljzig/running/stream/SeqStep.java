package cljzig.running.stream;

import clojure.lang.AFn;
import clojure.lang.Cons;
import clojure.lang.ISeq;
import clojure.lang.LazySeq;
import clojure.lang.RT;
import clojure.lang.Reduced;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Realises the next part of a stream's seq, which is as many elements as one pull gives. */
final class SeqStep extends AFn {
  private final NativeStream stream;
  private final int size;
  private long taken;
  private @Nullable RuntimeException failure;

  SeqStep(NativeStream stream, int size) {
    this.stream = stream;
    this.size = size;
  }

  @Override
  public @Nullable ISeq invoke() {
    if (failure != null) {
      throw failure;
    }
    Batch batch = new Batch(size);
    ISeq seq;
    try {
      seq = stream.resume(batch, taken) ? new LazySeq(this) : null;
    } catch (RuntimeException e) {
      // The elements that came before a panic are delivered before it.
      failure = e;
      seq = new LazySeq(this);
    }
    taken += batch.elements.size();
    for (Object element : batch.elements.reversed()) {
      seq = new Cons(element, seq);
    }
    return RT.seq(seq);
  }

  private static final class Batch extends AFn {
    private static final Reduced FULL = new Reduced(null);

    private final List<@Nullable Object> elements = new ArrayList<>(1);
    private final int size;

    Batch(int size) {
      this.size = size;
    }

    @Override
    public @Nullable Object invoke(@Nullable Object nothing, @Nullable Object element) {
      elements.add(element);
      return elements.size() == size ? FULL : null;
    }
  }
}
