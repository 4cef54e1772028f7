package bench;

import clojure.lang.IFn;
import com.sun.jna.Pointer;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.stream.IntStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** Each shape of call: ours, the floor, and JNA. Inputs are fields, so that none is folded away. */
@State(Scope.Thread)
public class Calls {
  private static final IFn ADD = Clj.caller("add");
  private static final IFn ADD_LOOP = Clj.caller("add-loop");
  private static final IFn OTHER = Clj.caller("other");
  private static final IFn TOTAL = Clj.caller("total");
  private static final IFn MIDPOINT = Clj.caller("midpoint");
  private static final IFn COPY = Clj.caller("copy");
  private static final IFn REPORT = Clj.caller("report");
  private static final IFn SUM = Clj.caller("sum");
  private static final IFn CRITICAL_SUM = Clj.caller("critical-sum");
  private static final IFn IOTA = Clj.caller("iota");
  private static final IFn MOMENT = Clj.caller("moment");
  private static final IFn DIAGONAL = Clj.caller("diagonal");
  private static final IFn STREAM = Clj.caller("stream");
  private static final IFn BATCHED = Clj.caller("batched");
  private static final IFn SUM_OF = Clj.caller("sum-of");
  private static final IFn INC = Clj.fn("clojure.core/inc");

  Long a = 1000L;
  Long b = 2000L;
  Long size = 64L;
  Long thousand = 1000L;
  Long million = 1_000_000L;
  Object status = Floor.OK;
  Object p = Floor.point(1, 2);
  Object q = Floor.point(3, 4);
  String text = "thirty-three bytes of plain text.";
  double[] small = IntStream.range(0, 16).asDoubleStream().toArray();
  double[] large = IntStream.range(0, 100_000).asDoubleStream().toArray();
  MemorySegment segment = Arena.ofAuto().allocateFrom(ValueLayout.JAVA_DOUBLE, large);
  Object points = DIAGONAL.invoke(thousand);
  Object bare = Clj.caller("bare").invoke();
  Object owned = Clj.caller("owned").invoke();
  Pointer pointer = Jna.counter();
  Object counter;

  @Setup
  public void prepare() throws Throwable {
    counter = Floor.counter();
    Clj.fn("bench.ours/exercise").invoke();
  }

  @Benchmark
  public Object addOurs() {
    return ADD.invoke(a, b);
  }

  @Benchmark
  public Object addFloor() throws Throwable {
    return Floor.add(a, b);
  }

  @Benchmark
  public Object addJna() {
    return Jna.add(a, b);
  }

  @Benchmark
  public Object loopOurs() {
    return ADD_LOOP.invoke(thousand);
  }

  @Benchmark
  public Object loopFloor() throws Throwable {
    long sum = 0;
    for (long i = 0, n = thousand; i < n; i++) {
      sum = Floor.add(sum, i);
    }
    return sum;
  }

  @Benchmark
  public Object enumOurs() {
    return OTHER.invoke(status);
  }

  @Benchmark
  public Object enumFloor() throws Throwable {
    return Floor.other(status);
  }

  @Benchmark
  public Object enumJna() {
    return Jna.other(Floor.OK.equals(status) ? 0 : 1) == 0 ? Floor.OK : Floor.INVALID;
  }

  @Benchmark
  public Object bareOurs() {
    return TOTAL.invoke(bare);
  }

  @Benchmark
  public Object bareFloor() throws Throwable {
    return Floor.peek(counter);
  }

  @Benchmark
  public Object bareJna() {
    return Jna.peek(pointer);
  }

  @Benchmark
  public Object ownedOurs() {
    return TOTAL.invoke(owned);
  }

  @Benchmark
  public Object structsOurs() {
    return MIDPOINT.invoke(p, q);
  }

  @Benchmark
  public Object structsFloor() throws Throwable {
    return Floor.midpoint(p, q);
  }

  @Benchmark
  public Object structsJna() {
    return Jna.midpointOf(p, q);
  }

  @Benchmark
  public Object stringOurs() {
    return COPY.invoke(text);
  }

  @Benchmark
  public Object stringFloor() throws Throwable {
    return Floor.copy(text);
  }

  @Benchmark
  public Object stringJna() {
    return Jna.copyOf(text);
  }

  @Benchmark
  public Object recordOurs() {
    return REPORT.invoke(size);
  }

  @Benchmark
  public Object recordFloor() throws Throwable {
    return Floor.report(size);
  }

  @Benchmark
  public Object smallOurs() {
    return SUM.invoke(small);
  }

  @Benchmark
  public Object smallFloor() throws Throwable {
    return Floor.sum(small);
  }

  @Benchmark
  public Object smallJna() {
    return Jna.sum(small, small.length);
  }

  @Benchmark
  public Object largeOurs() {
    return SUM.invoke(large);
  }

  @Benchmark
  public Object largeFloor() throws Throwable {
    return Floor.sum(large);
  }

  @Benchmark
  public Object largeJna() {
    return Jna.sum(large, large.length);
  }

  @Benchmark
  public Object segmentOurs() {
    return SUM.invoke(segment);
  }

  @Benchmark
  public Object segmentFloor() throws Throwable {
    return Floor.sum(segment);
  }

  @Benchmark
  public Object criticalOurs() {
    return CRITICAL_SUM.invoke(large);
  }

  @Benchmark
  public Object criticalFloor() throws Throwable {
    return Floor.criticalSum(large);
  }

  @Benchmark
  public Object criticalSmallOurs() {
    return CRITICAL_SUM.invoke(small);
  }

  @Benchmark
  public Object criticalSmallFloor() throws Throwable {
    return Floor.criticalSum(small);
  }

  @Benchmark
  public Object vectorOurs() {
    return IOTA.invoke(thousand);
  }

  @Benchmark
  public Object vectorFloor() throws Throwable {
    return Floor.iota(thousand);
  }

  @Benchmark
  public Object structsInOurs() {
    return MOMENT.invoke(points);
  }

  @Benchmark
  public Object structsInFloor() throws Throwable {
    return Floor.moment(points);
  }

  @Benchmark
  public Object structsOutOurs() {
    return DIAGONAL.invoke(thousand);
  }

  @Benchmark
  public Object structsOutFloor() throws Throwable {
    return Floor.diagonal(thousand);
  }

  @Benchmark
  public Object streamOurs() {
    return STREAM.invoke(million);
  }

  @Benchmark
  public Object streamFloor() throws Throwable {
    return Floor.stream(million);
  }

  @Benchmark
  public Object batchedOurs() {
    return BATCHED.invoke(million);
  }

  @Benchmark
  public Object callbackOurs() {
    return SUM_OF.invoke(INC, thousand);
  }

  @Benchmark
  public Object callbackFloor() throws Throwable {
    return Floor.sumOf(INC, thousand);
  }
}
