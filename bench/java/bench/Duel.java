package bench;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.List;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/**
 * The one JMH benchmark. It runs two or three methods of a class in turns, an iteration each, since
 * a shared machine's speed drifts more between forks than the rivals differ.
 */
@State(Scope.Thread)
public class Duel {
  /** The class's name, and then those of the methods. */
  static final String PROPERTY = "bench.duel";

  private static final List<String> NAMES = List.of(System.getProperty(PROPERTY).split(" "));
  private static final Object INPUTS = inputs(NAMES.getFirst());
  private static final MethodHandle FIRST = rival(1);
  private static final MethodHandle SECOND = rival(2);
  private static final MethodHandle LAST = rival(NAMES.size() - 1);

  private int turn = -1;

  @Setup(Level.Iteration)
  public void nextTurn() {
    turn = (turn + 1) % (NAMES.size() - 1);
  }

  @Benchmark
  public Object run() throws Throwable {
    if (turn == 0) {
      return (Object) FIRST.invokeExact();
    }
    return turn == 1 ? (Object) SECOND.invokeExact() : (Object) LAST.invokeExact();
  }

  private static Object inputs(String type) {
    try {
      return Class.forName(type).getConstructor().newInstance();
    } catch (ReflectiveOperationException e) {
      throw new LinkageError(type, e);
    }
  }

  private static MethodHandle rival(int index) {
    try {
      return MethodHandles.lookup()
          .bind(INPUTS, NAMES.get(index), MethodType.methodType(Object.class));
    } catch (ReflectiveOperationException e) {
      throw new LinkageError(NAMES.get(index), e);
    }
  }
}
