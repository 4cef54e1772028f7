package bench;

import clojure.lang.RT;
import clojure.lang.Util;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.IterationResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/**
 * Runs the benchmarks and prints one Markdown table. Arguments choose rows by name, or {@code edit}
 * or {@code load}. The rows {@code sqlite} and {@code importz} run only when they are named.
 */
public final class Report {
  private static final int WARM_UP_ROUNDS = 10;
  private static final int ROUNDS = 15;
  private static final TimeValue TURN = TimeValue.milliseconds(80);

  /** {@code rivals} are methods of {@code inputs}: ours, the baseline, and perhaps a third. */
  private record Row(String name, String label, Class<?> inputs, List<String> rivals) {
    Row(String name, String label, Class<?> inputs, String... rivals) {
      this(name, label, inputs, List.of(rivals));
    }
  }

  private static final List<Row> ROWS =
      List.of(
          withJna("add", "two `:i64` to `:i64`"),
          call("loop", "the same, 1,000 times in a loop"),
          new Row(
              "interactive",
              "two `:i64` to `:i64`, in the interactive mode",
              Calls.class,
              "interactiveOurs",
              "addFloor"),
          withJna("enum", "an enum to an enum"),
          withJna("bare", "a bare handle argument"),
          new Row(
              "owned",
              "an owned handle argument",
              Calls.class,
              "ownedOurs",
              "bareFloor",
              "bareJna"),
          new Row(
              "nullable",
              "the same where it may be nil, as in a C import",
              Calls.class,
              "nullableOurs",
              "bareFloor"),
          call("field", "a field of a native value, boxed; a `VarHandle`"),
          withJna("structs", "two structs to a struct"),
          withJna("string", "a 33-byte string in and out"),
          call("record", "an owned record: enum, string, bytes"),
          withJna("small", "`double[16]`"),
          call("smallMutable", "`double[16]`, each element changed"),
          withJna("large", "`double[100000]`, against a critical call"),
          call("mutable", "`double[100000]`, each element changed"),
          call("segment", "a segment of 100,000 doubles"),
          call("critical", "`double[100000]`, critical"),
          call("criticalSmall", "`double[16]`, critical"),
          call("vector", "1,000 `:i64` out, as a vector"),
          call("structsIn", "1,000 structs in"),
          call("structsOut", "1,000 structs out"),
          call("stream", "a stream of 10^6"),
          new Row(
              "batched", "the same, with read-ahead", Calls.class, "batchedOurs", "streamFloor"),
          call("callback", "1,000 callbacks"),
          new Row("kept", "the same, of a kept function", Calls.class, "keptOurs", "callbackFloor"),
          summing("a sum of 20,000 doubles", Columns.Small.class),
          summing("a sum of 10^7", Columns.Large.class),
          scaled("scaling 20,000, `:clj-zig/in-place`", Columns.Small.class, "scaleInPlace"),
          scaled("scaling 10^7, `:clj-zig/in-place`", Columns.Large.class, "scaleInPlace"),
          scaled("scaling 20,000, copied", Columns.Small.class, "scaleCopied"),
          scaled("scaling 10^7, copied", Columns.Large.class, "scaleCopied"),
          kernel("dot", "a dot product of 10^4; Java, Clojure"),
          kernel("scan", "counting a byte in 10^6; Java, Clojure"),
          scaling("arrayIn", "a `double[]` in: 10^7, against 10^6"),
          scaling("vectorIn", "a vector in: 10^7, against 10^6"),
          scaling("vectorOut", "a vector out: 10^7, against 10^6"));

  private Report() {}

  public static void main(String[] arguments) throws Throwable {
    List<String> chosen = List.of(arguments);
    System.setProperty("bench.floor", (String) Clj.fn("bench.floor/build!").invoke());
    System.out.println("| Shape | Ours | Floor | Ratio | JNA | Bytes, ours | Bytes, floor |");
    System.out.println("|---|--:|--:|--:|--:|--:|--:|");
    for (Row row : ROWS) {
      if (chosen.isEmpty() || chosen.contains(row.name())) {
        requireAgreement(row);
        print(row, run(row));
      }
    }
    if (chosen.isEmpty() || chosen.contains("edit")) {
      printEdits("bench.edit-loop/rows");
    }
    if (chosen.isEmpty() || chosen.contains("load")) {
      printEdits("bench.loading/rows");
    }
    if (chosen.isEmpty() || chosen.contains("baked")) {
      printEdits("bench.variants/rows");
    }
    if (chosen.contains("sqlite")) {
      printEdits("bench.edit-loop/sqlite-rows");
    }
    if (chosen.contains("importz")) {
      printEdits("bench.importing/rows");
    }
    System.exit(0);
  }

  private static void printEdits(String rows) {
    for (Object row : (Iterable<?>) Clj.fn(rows).invoke()) {
      double ours = (Double) RT.nth(row, 1) * 1e6;
      String against =
          RT.nth(row, 2) instanceof Double millis
              ? time(millis * 1e6) + " | " + ratio(ours / 1e6 / millis)
              : " | ";
      System.out.printf("| %s | %s | %s | | | |%n", RT.nth(row, 0), time(ours), against);
    }
  }

  private static Row call(String name, String label) {
    return new Row(name, label, Calls.class, name + "Ours", name + "Floor");
  }

  private static Row withJna(String name, String label) {
    return new Row(name, label, Calls.class, name + "Ours", name + "Floor", name + "Jna");
  }

  private static Row kernel(String name, String label) {
    return new Row(name, label, Kernels.class, name + "Ours", name + "Java", name + "Clojure");
  }

  private static Row summing(String label, Class<?> size) {
    return new Row(
        "columns", label + "; critical, Clojure", size, "sumOurs", "sumFloor", "sumClojure");
  }

  private static Row scaled(String label, Class<?> size, String ours) {
    return new Row(
        "columns", label + "; critical, Clojure", size, ours, "scaleFloor", "scaleClojure");
  }

  private static Row scaling(String name, String label) {
    return new Row(name, label, Scaling.class, name + "7", name + "6");
  }

  /** Rivals that do the same work must give the same value. */
  private static void requireAgreement(Row row) throws ReflectiveOperationException {
    if (row.inputs() == Scaling.class) {
      return;
    }
    Object inputs = row.inputs().getConstructor().newInstance();
    for (String rival : row.rivals()) {
      if (!Util.equiv(valueOf(inputs, row.rivals().getFirst()), valueOf(inputs, rival))) {
        throw new IllegalStateException(rival + " gives another value than ours");
      }
    }
  }

  /** A record's bytes compare by identity, so they are compared as a seq. */
  private static Object valueOf(Object inputs, String method) throws ReflectiveOperationException {
    Object value = inputs.getClass().getMethod(method).invoke(inputs);
    Object bytes = RT.keyword(null, "bytes");
    return RT.get(value, bytes) == null
        ? value
        : RT.assoc(value, bytes, RT.seq(RT.get(value, bytes)));
  }

  private static List<IterationResult> run(Row row) throws RunnerException {
    String heap = row.inputs() == Scaling.class ? "3g" : "256m";
    List<String> jvm =
        new ArrayList<>(
            List.of(
                "-XX:+UseG1GC",
                "-Xms" + heap,
                "-Xmx" + heap,
                "-XX:+AlwaysPreTouch",
                "-XX:+UseTransparentHugePages"));
    jvm.add("--enable-native-access=ALL-UNNAMED");
    jvm.add("-Dsun.misc.unsafe.memory.access=allow");
    jvm.add("-Dbench.floor=" + System.getProperty("bench.floor"));
    jvm.add(
        "-D" + Duel.PROPERTY + "=" + row.inputs().getName() + " " + String.join(" ", row.rivals()));
    OptionsBuilder options = new OptionsBuilder();
    options
        .mode(Mode.AverageTime)
        .timeUnit(TimeUnit.NANOSECONDS)
        .forks(1)
        .warmupIterations(WARM_UP_ROUNDS * row.rivals().size())
        .warmupTime(TURN)
        .measurementIterations(ROUNDS * row.rivals().size())
        .measurementTime(TURN)
        .addProfiler(GCProfiler.class)
        .jvmArgs(jvm.toArray(String[]::new))
        .shouldFailOnError(true)
        .verbosity(VerboseMode.SILENT);
    return List.copyOf(
        new Runner(options.build()).runSingle().getAggregatedResult().getIterationResults());
  }

  /** Each figure is the median over the rounds; the ratio is taken within each round. */
  private static void print(Row row, List<IterationResult> turns) {
    int rivals = row.rivals().size();
    IntToDoubleFunction nanos = turn -> turns.get(turn).getPrimaryResult().getScore();
    IntToDoubleFunction bytes =
        turn -> turns.get(turn).getSecondaryResults().get("gc.alloc.rate.norm").getScore();
    System.out.printf(
        Locale.ROOT,
        "| %s | %s | %s | %s | %s | %,.0f | %,.0f |%n",
        row.label(),
        time(median(nanos, 0, rivals)),
        time(median(nanos, 1, rivals)),
        ratio(median(turn -> nanos.applyAsDouble(turn) / nanos.applyAsDouble(turn + 1), 0, rivals)),
        rivals > 2 ? time(median(nanos, 2, rivals)) : "",
        median(bytes, 0, rivals),
        median(bytes, 1, rivals));
  }

  private static double median(IntToDoubleFunction ofTurn, int rival, int rivals) {
    return IntStream.range(0, ROUNDS)
        .mapToDouble(round -> ofTurn.applyAsDouble(round * rivals + rival))
        .sorted()
        .toArray()[ROUNDS / 2];
  }

  private static String ratio(double ratio) {
    return String.format(Locale.ROOT, "%.2fx", ratio);
  }

  private static String time(double nanos) {
    int unit = nanos < 1e3 ? 0 : nanos < 1e6 ? 1 : 2;
    return String.format(
        Locale.ROOT, "%.1f %s", nanos / Math.pow(1e3, unit), List.of("ns", "µs", "ms").get(unit));
  }
}
