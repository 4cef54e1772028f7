package bench;

import clojure.lang.IFn;

/** The same calls with 10^6 and with 10^7 elements, to show how time and memory grow. */
public final class Scaling {
  private static final IFn SUM = Clj.caller("sum");
  private static final IFn IOTA = Clj.caller("iota");

  double[] array6 = new double[1_000_000];
  double[] array7 = new double[10_000_000];
  Object vector6 = IOTA.invoke(array6.length);
  Object vector7 = IOTA.invoke(array7.length);

  public Object arrayIn6() {
    return SUM.invoke(array6);
  }

  public Object arrayIn7() {
    return SUM.invoke(array7);
  }

  public Object vectorIn6() {
    return SUM.invoke(vector6);
  }

  public Object vectorIn7() {
    return SUM.invoke(vector7);
  }

  public Object vectorOut6() {
    return IOTA.invoke(array6.length);
  }

  public Object vectorOut7() {
    return IOTA.invoke(array7.length);
  }
}
