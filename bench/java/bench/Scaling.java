package bench;

import clojure.lang.IFn;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** The same calls at two sizes, to show how time and memory grow. */
@State(Scope.Thread)
public class Scaling {
  private static final IFn SUM = Clj.caller("sum");
  private static final IFn IOTA = Clj.caller("iota");

  @Param({"1000000", "10000000"})
  long count;

  double[] array;
  Object vector;

  @Setup
  public void prepare() {
    array = new double[(int) count];
    vector = IOTA.invoke(count);
  }

  @Benchmark
  public Object arrayIn() {
    return SUM.invoke(array);
  }

  @Benchmark
  public Object vectorIn() {
    return SUM.invoke(vector);
  }

  @Benchmark
  public Object vectorOut() {
    return IOTA.invoke(count);
  }
}
