package bench;

import clojure.lang.IFn;
import java.util.stream.IntStream;

/**
 * Vector kernels over a large array, which are quick enough for any copy to show. The floor is a
 * hand-written critical call, and the third rival is hinted Clojure.
 */
public abstract class Columns {
  private static final IFn SUM = Clj.caller("vector-sum");
  private static final IFn SCALE = Clj.caller("scale");
  private static final IFn SCALE_IN_PLACE = Clj.caller("scale-in-place");
  private static final IFn CLOJURE_SUM = Clj.caller("clojure-sum");
  private static final IFn CLOJURE_SCALE = Clj.caller("clojure-scale");

  /** Whole numbers, so that every order of adding gives the same sum. */
  double[] xs;

  Double by = -1.0;

  Columns(int count) {
    xs = IntStream.rangeClosed(1, count).asDoubleStream().toArray();
    Clj.fn("bench.ours/exercise").invoke();
  }

  /** It fits in the processor's cache, so the cost of a call shows most. */
  public static final class Small extends Columns {
    public Small() {
      super(20_000);
    }
  }

  public static final class Large extends Columns {
    public Large() {
      super(10_000_000);
    }
  }

  public Object sumOurs() {
    return SUM.invoke(xs);
  }

  public Object sumFloor() throws Throwable {
    return Floor.criticalVectorSum(xs);
  }

  public Object sumClojure() {
    return CLOJURE_SUM.invoke(xs);
  }

  public Object scaleCopied() {
    SCALE.invoke(xs, by);
    return Math.abs(xs[1]);
  }

  public Object scaleInPlace() {
    SCALE_IN_PLACE.invoke(xs, by);
    return Math.abs(xs[1]);
  }

  public Object scaleFloor() throws Throwable {
    Floor.criticalScale(xs, by);
    return Math.abs(xs[1]);
  }

  public Object scaleClojure() {
    CLOJURE_SCALE.invoke(xs, by);
    return Math.abs(xs[1]);
  }
}
