package bench;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_BOOLEAN;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_DOUBLE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.nio.charset.StandardCharsets.UTF_8;

import clojure.lang.IFn;
import clojure.lang.ILookup;
import clojure.lang.IPersistentVector;
import clojure.lang.ITransientCollection;
import clojure.lang.Keyword;
import clojure.lang.PersistentArrayMap;
import clojure.lang.PersistentVector;
import clojure.lang.RT;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SymbolLookup;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.nio.file.Path;

/** Hand-written FFM: constant handles, a confined arena per call, and no checks or guard. */
@SuppressWarnings("restricted")
final class Floor {
  static final Keyword OK = Keyword.intern("ok");
  static final Keyword INVALID = Keyword.intern("invalid");
  static final Keyword X = Keyword.intern("x");
  static final Keyword Y = Keyword.intern("y");

  private static final Linker LINKER = Linker.nativeLinker();
  private static final SymbolLookup LIBRARY =
      SymbolLookup.libraryLookup(Path.of(System.getProperty("bench.floor")), Arena.global());

  private static final MethodHandle ADD = link("add", JAVA_LONG, JAVA_LONG, JAVA_LONG);
  private static final MethodHandle OTHER = link("other", JAVA_INT, JAVA_INT);
  private static final MethodHandle COUNTER = link("counter", ADDRESS);
  private static final MethodHandle PEEK = link("peek", JAVA_LONG, ADDRESS);
  private static final MethodHandle MIDPOINT = link("midpoint", null, ADDRESS, ADDRESS, ADDRESS);
  private static final MethodHandle COPY = link("copy", null, ADDRESS, JAVA_LONG, ADDRESS);
  private static final MethodHandle RELEASE = link("release", null, ADDRESS);
  private static final MethodHandle REPORT = link("report", null, JAVA_INT, ADDRESS);
  private static final MethodHandle RELEASE_REPORT = link("releaseReport", null, ADDRESS);
  private static final MethodHandle SUM = link("sum", JAVA_DOUBLE, ADDRESS, JAVA_LONG);
  private static final MethodHandle NEGATE = link("negate", null, ADDRESS, JAVA_LONG);
  private static final MethodHandle IOTA = link("iota", null, JAVA_LONG, ADDRESS);
  private static final MethodHandle DIAGONAL = link("diagonal", null, JAVA_LONG, ADDRESS);
  private static final MethodHandle MOMENT = link("moment", JAVA_DOUBLE, ADDRESS, JAVA_LONG);
  private static final MethodHandle RANGE = link("range", ADDRESS, JAVA_LONG);
  private static final MethodHandle NEXT = link("next", JAVA_BOOLEAN, ADDRESS, ADDRESS);
  private static final MethodHandle SUM_OF = link("sumOf", JAVA_LONG, ADDRESS, JAVA_LONG);
  private static final MethodHandle CRITICAL_SUM =
      critical("sum", FunctionDescriptor.of(JAVA_DOUBLE, ADDRESS, JAVA_LONG));
  private static final MethodHandle CRITICAL_VECTOR_SUM =
      critical("vectorSum", FunctionDescriptor.of(JAVA_DOUBLE, ADDRESS, JAVA_LONG));
  private static final MethodHandle CRITICAL_SCALE =
      critical("scale", FunctionDescriptor.ofVoid(ADDRESS, JAVA_LONG, JAVA_DOUBLE));

  private static final IFn NEW_REPORT = Clj.fn("bench.ours/->Report");
  private static final IFn PLUS = Clj.fn("clojure.core/+");
  private static final MemorySegment STUB = stub();

  /** The function that the one upcall stub calls. */
  private static IFn callback;

  private Floor() {}

  static long add(long a, long b) throws Throwable {
    return (long) ADD.invokeExact(a, b);
  }

  static Object other(Object status) throws Throwable {
    return (int) OTHER.invokeExact(OK.equals(status) ? 0 : 1) == 0 ? OK : INVALID;
  }

  static MemorySegment counter() throws Throwable {
    return (MemorySegment) COUNTER.invokeExact();
  }

  static Object peek(Object counter) throws Throwable {
    return (long) PEEK.invokeExact((MemorySegment) counter);
  }

  static Object midpoint(Object a, Object b) throws Throwable {
    try (Arena arena = Arena.ofConfined()) {
      MemorySegment all = arena.allocate(48, 8);
      writePoint(all, 0, a);
      writePoint(all, 16, b);
      MIDPOINT.invokeExact(all, all.asSlice(16), all.asSlice(32));
      return readPoint(all, 32);
    }
  }

  static Object copy(Object text) throws Throwable {
    try (Arena arena = Arena.ofConfined()) {
      MemorySegment in = arena.allocateFrom((String) text);
      MemorySegment out = arena.allocate(16, 8);
      COPY.invokeExact(in, in.byteSize() - 1, out);
      MemorySegment bytes = span(out, 0, 1);
      String result = new String(bytes.toArray(JAVA_BYTE), UTF_8);
      RELEASE.invokeExact(bytes);
      return result;
    }
  }

  static Object report(Object size) throws Throwable {
    try (Arena arena = Arena.ofConfined()) {
      MemorySegment out = arena.allocate(40, 8);
      REPORT.invokeExact(((Long) size).intValue(), out);
      Object result =
          NEW_REPORT.invoke(
              out.get(JAVA_INT, 0) == 0 ? OK : INVALID,
              new String(span(out, 8, 1).toArray(JAVA_BYTE), UTF_8),
              span(out, 24, 1).toArray(JAVA_BYTE));
      RELEASE_REPORT.invokeExact(out);
      return result;
    }
  }

  static void negate(double[] xs) throws Throwable {
    try (Arena arena = Arena.ofConfined()) {
      MemorySegment copy = arena.allocateFrom(JAVA_DOUBLE, xs);
      NEGATE.invokeExact(copy, (long) xs.length);
      MemorySegment.copy(copy, JAVA_DOUBLE, 0, xs, 0, xs.length);
    }
  }

  static Object sum(double[] xs) throws Throwable {
    try (Arena arena = Arena.ofConfined()) {
      return (double) SUM.invokeExact(arena.allocateFrom(JAVA_DOUBLE, xs), (long) xs.length);
    }
  }

  static Object sum(MemorySegment xs) throws Throwable {
    return (double) SUM.invokeExact(xs, xs.byteSize() / Double.BYTES);
  }

  static Object criticalSum(double[] xs) throws Throwable {
    return (double) CRITICAL_SUM.invokeExact(MemorySegment.ofArray(xs), (long) xs.length);
  }

  static Object criticalVectorSum(double[] xs) throws Throwable {
    return (double) CRITICAL_VECTOR_SUM.invokeExact(MemorySegment.ofArray(xs), (long) xs.length);
  }

  static void criticalScale(double[] xs, double by) throws Throwable {
    CRITICAL_SCALE.invokeExact(MemorySegment.ofArray(xs), (long) xs.length, by);
  }

  private static MethodHandle critical(String name, FunctionDescriptor descriptor) {
    return LINKER.downcallHandle(
        LIBRARY.find(name).orElseThrow(), descriptor, Linker.Option.critical(true));
  }

  static Object iota(long count) throws Throwable {
    try (Arena arena = Arena.ofConfined()) {
      MemorySegment out = arena.allocate(16, 8);
      IOTA.invokeExact(count, out);
      MemorySegment xs = span(out, 0, 8);
      ITransientCollection vector = PersistentVector.EMPTY.asTransient();
      for (int i = 0; i < count; i++) {
        vector = vector.conj(xs.getAtIndex(JAVA_LONG, i));
      }
      RELEASE.invokeExact(xs);
      return vector.persistent();
    }
  }

  static Object diagonal(long count) throws Throwable {
    try (Arena arena = Arena.ofConfined()) {
      MemorySegment out = arena.allocate(16, 8);
      DIAGONAL.invokeExact(count, out);
      MemorySegment points = span(out, 0, 16);
      ITransientCollection vector = PersistentVector.EMPTY.asTransient();
      for (int i = 0; i < count; i++) {
        vector = vector.conj(readPoint(points, i * 16L));
      }
      RELEASE.invokeExact(points);
      return vector.persistent();
    }
  }

  static Object moment(Object vector) throws Throwable {
    try (Arena arena = Arena.ofConfined()) {
      long count = ((IPersistentVector) vector).count();
      MemorySegment points = arena.allocate(count * 16, 8);
      long offset = 0;
      for (Object point : (Iterable<?>) vector) {
        writePoint(points, offset, point);
        offset += 16;
      }
      return (double) MOMENT.invokeExact(points, count);
    }
  }

  static Object stream(long end) throws Throwable {
    try (Arena arena = Arena.ofConfined()) {
      MemorySegment iterator = (MemorySegment) RANGE.invokeExact(end);
      MemorySegment out = arena.allocate(JAVA_LONG);
      Object total = 0L;
      while (!RT.isReduced(total) && (boolean) NEXT.invokeExact(iterator, out)) {
        total = PLUS.invoke(total, (Object) out.get(JAVA_LONG, 0));
      }
      RELEASE.invokeExact(iterator);
      return total;
    }
  }

  static Object sumOf(IFn f, long count) throws Throwable {
    callback = f;
    return (long) SUM_OF.invokeExact(STUB, count);
  }

  static long upcall(long x) {
    return (Long) callback.invoke(x);
  }

  static Object point(double x, double y) {
    return new PersistentArrayMap(new Object[] {X, x, Y, y});
  }

  static double coordinate(Object point, Keyword axis) {
    return ((Number) ((ILookup) point).valAt(axis)).doubleValue();
  }

  private static void writePoint(MemorySegment memory, long offset, Object point) {
    memory.set(JAVA_DOUBLE, offset, coordinate(point, X));
    memory.set(JAVA_DOUBLE, offset + 8, coordinate(point, Y));
  }

  private static Object readPoint(MemorySegment memory, long offset) {
    return point(memory.get(JAVA_DOUBLE, offset), memory.get(JAVA_DOUBLE, offset + 8));
  }

  private static MemorySegment span(MemorySegment memory, long offset, long stride) {
    return memory.get(ADDRESS, offset).reinterpret(memory.get(JAVA_LONG, offset + 8) * stride);
  }

  private static MethodHandle link(String name, MemoryLayout result, MemoryLayout... arguments) {
    return LINKER.downcallHandle(
        LIBRARY.find(name).orElseThrow(),
        result == null
            ? FunctionDescriptor.ofVoid(arguments)
            : FunctionDescriptor.of(result, arguments));
  }

  private static MemorySegment stub() {
    try {
      MethodHandle target =
          MethodHandles.lookup()
              .findStatic(Floor.class, "upcall", MethodType.methodType(long.class, long.class));
      return LINKER.upcallStub(target, FunctionDescriptor.of(JAVA_LONG, JAVA_LONG), Arena.global());
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("upcall", e);
    }
  }
}
