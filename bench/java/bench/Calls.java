package bench;

import clojure.lang.IFn;
import com.sun.jna.Pointer;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.lang.invoke.VarHandle;
import java.util.stream.IntStream;

/** Each shape of call: ours, the floor, and JNA. Inputs are fields, so that none is folded away. */
public final class Calls {
  private static final IFn ADD = Clj.caller("add");
  private static final IFn WATCHED_ADD = Clj.caller("watched-add");
  private static final IFn ADD_LOOP = Clj.caller("add-loop");
  private static final IFn OTHER = Clj.caller("other");
  private static final IFn TOTAL = Clj.caller("total");
  private static final IFn TOTAL_OR_ZERO = Clj.caller("total-or-zero");
  private static final IFn Y = Clj.caller("y");
  private static final VarHandle DOUBLE = ValueLayout.JAVA_DOUBLE.varHandle();
  private static final IFn MIDPOINT = Clj.caller("midpoint");
  private static final IFn COPY = Clj.caller("copy");
  private static final IFn REPORT = Clj.caller("report");
  private static final IFn SUM = Clj.caller("sum");
  private static final IFn CRITICAL_SUM = Clj.caller("critical-sum");
  private static final IFn NEGATE = Clj.caller("negate");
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
  Object nativePoint = Clj.caller("new-point").invoke(p);
  MemorySegment pointSegment = Arena.ofShared().allocateFrom(ValueLayout.JAVA_DOUBLE, 1, 2);
  Object kept = Clj.fn("clj-zig/keep").invoke(INC);
  Pointer pointer = Jna.counter();
  Object counter;

  public Calls() throws Throwable {
    counter = Floor.counter();
    Clj.fn("bench.ours/exercise").invoke();
  }

  public Object addOurs() {
    return ADD.invoke(a, b);
  }

  public Object interactiveOurs() {
    return WATCHED_ADD.invoke(a, b);
  }

  public Object addFloor() throws Throwable {
    return Floor.add(a, b);
  }

  public Object addJna() {
    return Jna.add(a, b);
  }

  public Object loopOurs() {
    return ADD_LOOP.invoke(thousand);
  }

  public Object loopFloor() throws Throwable {
    long sum = 0;
    for (long i = 0, n = thousand; i < n; i++) {
      sum = Floor.add(sum, i);
    }
    return sum;
  }

  public Object enumOurs() {
    return OTHER.invoke(status);
  }

  public Object enumFloor() throws Throwable {
    return Floor.other(status);
  }

  public Object enumJna() {
    return Jna.other(Floor.OK.equals(status) ? 0 : 1) == 0 ? Floor.OK : Floor.INVALID;
  }

  public Object bareOurs() {
    return TOTAL.invoke(bare);
  }

  public Object bareFloor() throws Throwable {
    return Floor.peek(counter);
  }

  public Object bareJna() {
    return Jna.peek(pointer);
  }

  public Object ownedOurs() {
    return TOTAL.invoke(owned);
  }

  public Object nullableOurs() {
    return TOTAL_OR_ZERO.invoke(owned);
  }

  public Object fieldOurs() {
    return Y.invoke(nativePoint);
  }

  public Object fieldFloor() {
    return (double) DOUBLE.get(pointSegment, (long) Double.BYTES);
  }

  public Object structsOurs() {
    return MIDPOINT.invoke(p, q);
  }

  public Object structsFloor() throws Throwable {
    return Floor.midpoint(p, q);
  }

  public Object structsJna() {
    return Jna.midpointOf(p, q);
  }

  public Object stringOurs() {
    return COPY.invoke(text);
  }

  public Object stringFloor() throws Throwable {
    return Floor.copy(text);
  }

  public Object stringJna() {
    return Jna.copyOf(text);
  }

  public Object recordOurs() {
    return REPORT.invoke(size);
  }

  public Object recordFloor() throws Throwable {
    return Floor.report(size);
  }

  public Object smallOurs() {
    return SUM.invoke(small);
  }

  public Object smallFloor() throws Throwable {
    return Floor.sum(small);
  }

  public Object smallJna() {
    return Jna.sum(small, small.length);
  }

  public Object largeOurs() {
    return SUM.invoke(large);
  }

  public Object largeFloor() throws Throwable {
    return Floor.criticalSum(large);
  }

  public Object largeJna() {
    return Jna.sum(large, large.length);
  }

  public Object smallMutableOurs() {
    NEGATE.invoke(small);
    return Math.abs(small[1]);
  }

  public Object smallMutableFloor() throws Throwable {
    Floor.negate(small);
    return Math.abs(small[1]);
  }

  public Object mutableOurs() {
    NEGATE.invoke(large);
    return Math.abs(large[1]);
  }

  public Object mutableFloor() throws Throwable {
    Floor.negate(large);
    return Math.abs(large[1]);
  }

  public Object segmentOurs() {
    return SUM.invoke(segment);
  }

  public Object segmentFloor() throws Throwable {
    return Floor.sum(segment);
  }

  public Object criticalOurs() {
    return CRITICAL_SUM.invoke(large);
  }

  public Object criticalFloor() throws Throwable {
    return Floor.criticalSum(large);
  }

  public Object criticalSmallOurs() {
    return CRITICAL_SUM.invoke(small);
  }

  public Object criticalSmallFloor() throws Throwable {
    return Floor.criticalSum(small);
  }

  public Object vectorOurs() {
    return IOTA.invoke(thousand);
  }

  public Object vectorFloor() throws Throwable {
    return Floor.iota(thousand);
  }

  public Object structsInOurs() {
    return MOMENT.invoke(points);
  }

  public Object structsInFloor() throws Throwable {
    return Floor.moment(points);
  }

  public Object structsOutOurs() {
    return DIAGONAL.invoke(thousand);
  }

  public Object structsOutFloor() throws Throwable {
    return Floor.diagonal(thousand);
  }

  public Object streamOurs() {
    return STREAM.invoke(million);
  }

  public Object streamFloor() throws Throwable {
    return Floor.stream(million);
  }

  public Object batchedOurs() {
    return BATCHED.invoke(million);
  }

  public Object callbackOurs() {
    return SUM_OF.invoke(INC, thousand);
  }

  public Object keptOurs() {
    return SUM_OF.invoke(kept, thousand);
  }

  public Object callbackFloor() throws Throwable {
    return Floor.sumOf(INC, thousand);
  }
}
