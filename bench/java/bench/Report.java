package bench;

import clojure.lang.RT;
import clojure.lang.Util;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/**
 * Runs the benchmarks and prints one Markdown table. Arguments choose rows by name, and {@code
 * scaling} and {@code edit} choose those parts.
 */
public final class Report {
  /** {@code baseline} and {@code other} name benchmarks; the second need not exist. */
  private record Row(String name, String label, String baseline, String other) {
    Row(String name, String label) {
      this(name, label, name + "Floor", name + "Jna");
    }
  }

  private record Score(double nanos, double bytes) {}

  private static final List<Row> ROWS =
      List.of(
          new Row("add", "two `:i64` to `:i64`"),
          new Row("loop", "the same, 1,000 times in a loop"),
          new Row("enum", "an enum to an enum"),
          new Row("bare", "a bare handle argument"),
          new Row("owned", "an owned handle argument", "bareFloor", "bareJna"),
          new Row("structs", "two structs to a struct"),
          new Row("string", "a 33-byte string in and out"),
          new Row("record", "an owned record: enum, string, bytes"),
          new Row("small", "`double[16]`"),
          new Row("large", "`double[100000]`"),
          new Row("segment", "a segment of 100,000 doubles"),
          new Row("critical", "`double[100000]`, critical"),
          new Row("criticalSmall", "`double[16]`, critical"),
          new Row("vector", "1,000 `:i64` out, as a vector"),
          new Row("structsIn", "1,000 structs in"),
          new Row("structsOut", "1,000 structs out"),
          new Row("stream", "a stream of 10^6"),
          new Row("batched", "the same, with read-ahead", "streamFloor", "streamJna"),
          new Row("callback", "1,000 callbacks"),
          new Row("dot", "dot product of 10^4, against Java and Clojure", "dotJava", "dotClojure"),
          new Row(
              "scan", "count a byte in 10^6, against Java and Clojure", "scanJava", "scanClojure"));

  private final Map<String, Map<String, Score>> scores = new HashMap<>();

  private Report() {}

  public static void main(String[] arguments) throws Throwable {
    List<String> chosen = List.of(arguments);
    System.setProperty("bench.floor", (String) Clj.fn("bench.floor/build!").invoke());
    Calls calls = new Calls();
    calls.prepare();
    Report report = new Report();
    System.out.println(
        "| Shape | Ours | Floor | Ratio | JNA | Ours allocates |\n|---|--:|--:|--:|--:|--:|");
    for (Row row : ROWS) {
      if (chosen.isEmpty() || chosen.contains(row.name())) {
        report.compare(row, row.baseline().endsWith("Java") ? new Kernels() : calls);
      }
    }
    if (chosen.isEmpty() || chosen.contains("scaling")) {
      report.scale("arrayIn", "a `double[]` in");
      report.scale("vectorIn", "a vector in");
      report.scale("vectorOut", "a vector out");
    }
    if (chosen.isEmpty() || chosen.contains("edit")) {
      for (Object row : (Iterable<?>) Clj.fn("bench.edit-loop/rows").invoke()) {
        Score baseline =
            RT.nth(row, 2) instanceof Double millis ? new Score(millis * 1e6, 0) : null;
        print(RT.nth(row, 0), new Score((Double) RT.nth(row, 1) * 1e6, Double.NaN), baseline, null);
      }
    }
    System.exit(0);
  }

  private void compare(Row row, Object state) throws ReflectiveOperationException, RunnerException {
    String ours = row.name() + "Ours";
    boolean hasOther =
        List.of(state.getClass().getMethods()).stream()
            .anyMatch(m -> m.getName().equals(row.other()));
    for (String rival : hasOther ? List.of(row.baseline(), row.other()) : List.of(row.baseline())) {
      if (!Util.equiv(valueOf(state, ours), valueOf(state, rival))) {
        throw new IllegalStateException(ours + " and " + rival + " give different values");
      }
    }
    print(
        row.label(),
        run(ours).get(null),
        run(row.baseline()).get(null),
        hasOther ? run(row.other()).get(null) : null);
  }

  private void scale(String name, String label) throws RunnerException {
    print(label + ", 10^6", run(name).get("1000000"), null, null);
    print(
        label + ", 10^7, against 10^6", run(name).get("10000000"), run(name).get("1000000"), null);
  }

  /** A record's bytes compare by identity, so they are compared as a seq. */
  private static Object valueOf(Object state, String method) throws ReflectiveOperationException {
    Object value = state.getClass().getMethod(method).invoke(state);
    Object bytes = RT.keyword(null, "bytes");
    return RT.get(value, bytes) == null
        ? value
        : RT.assoc(value, bytes, RT.seq(RT.get(value, bytes)));
  }

  /** By the benchmark's {@code count}, which is null for most. Each is the best iteration, as noise only adds. */
  private Map<String, Score> run(String method) throws RunnerException {
    if (!scores.containsKey(method)) {
      String heap = method.endsWith("In") || method.endsWith("Out") ? "2g" : "256m";
      OptionsBuilder options = new OptionsBuilder();
      options
          .include("\\." + method + "$")
          .mode(Mode.AverageTime)
          .timeUnit(TimeUnit.NANOSECONDS)
          .forks(1)
          .warmupIterations(3)
          .warmupTime(TimeValue.milliseconds(400))
          .measurementIterations(10)
          .measurementTime(TimeValue.milliseconds(120))
          .addProfiler(GCProfiler.class)
          .jvmArgs(
              "--enable-native-access=ALL-UNNAMED",
              "-Xms" + heap, "-Xmx" + heap,
              "-XX:+AlwaysPreTouch",
              "-Dbench.floor=" + System.getProperty("bench.floor"))
          .shouldFailOnError(true)
          .verbosity(VerboseMode.SILENT);
      if (Runtime.version().feature() > 22) {
        options.jvmArgsAppend("--sun-misc-unsafe-memory-access=allow");
      }
      Map<String, Score> byCount = new HashMap<>();
      for (RunResult result : new Runner(options.build()).run()) {
        byCount.put(
            result.getParams().getParam("count"),
            new Score(
                result.getPrimaryResult().getStatistics().getMin(),
                result.getSecondaryResults().get("gc.alloc.rate.norm").getScore()));
      }
      scores.put(method, byCount);
    }
    return scores.get(method);
  }

  private static void print(Object label, Score ours, Score baseline, Score other) {
    System.out.printf(
        Locale.ROOT,
        "| %s | %s | %s | %s | %s | %s |%n",
        label,
        time(ours),
        time(baseline),
        baseline == null
            ? ""
            : String.format(Locale.ROOT, "%.2fx", ours.nanos() / baseline.nanos()),
        time(other),
        Double.isNaN(ours.bytes()) ? "" : String.format(Locale.ROOT, "%,.0f B", ours.bytes()));
  }

  private static String time(Score score) {
    if (score == null) {
      return "";
    }
    int unit = score.nanos() < 1e3 ? 0 : score.nanos() < 1e6 ? 1 : 2;
    return String.format(
        Locale.ROOT,
        "%.1f %s",
        score.nanos() / Math.pow(1e3, unit),
        List.of("ns", "µs", "ms").get(unit));
  }
}
