package bench;

import clojure.lang.IFn;
import java.util.Random;

/** The kernels of {@code examples/simd.clj}, beside hinted Clojure and plain Java. */
public final class Kernels {
  private static final IFn DOT = Clj.caller("dot");
  private static final IFn CLOJURE_DOT = Clj.caller("clojure-dot");
  private static final IFn COUNT_BYTE = Clj.caller("count-byte");
  private static final IFn CLOJURE_COUNT = Clj.caller("clojure-count");

  /** Whole numbers, so that every order of adding gives the same sum. */
  double[] xs = new Random(1).ints(10_000, 0, 100).asDoubleStream().toArray();

  double[] ys = new Random(2).ints(10_000, 0, 100).asDoubleStream().toArray();
  byte[] bytes = new byte[1_000_000];
  Long wanted = 10L;

  public Kernels() {
    new Random(3).nextBytes(bytes);
  }

  public Object dotOurs() {
    return DOT.invoke(xs, ys);
  }

  public Object dotClojure() {
    return CLOJURE_DOT.invoke(xs, ys);
  }

  public Object scanOurs() {
    return COUNT_BYTE.invoke(bytes, wanted);
  }

  public Object scanClojure() {
    return CLOJURE_COUNT.invoke(bytes, wanted);
  }

  public Object dotJava() {
    double sum = 0;
    for (int i = 0; i < xs.length; i++) {
      sum += xs[i] * ys[i];
    }
    return sum;
  }

  public Object scanJava() {
    byte target = wanted.byteValue();
    int count = 0;
    for (byte b : bytes) {
      count += b == target ? 1 : 0;
    }
    return (long) count;
  }
}
