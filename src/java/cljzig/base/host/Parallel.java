package cljzig.base.host;

import cljzig.base.data.Failure;
import clojure.lang.Util;
import clojure.lang.Var;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.Function;

/** Runs builds side by side, one for each processor. */
public final class Parallel {
  private Parallel() {}

  /**
   * Each item's result, in order. The builds see the caller's bindings, such as {@code *err*}. A
   * failure or an interrupt stops the rest.
   */
  public static <T, R> List<R> map(List<T> items, Function<T, R> build) {
    Object bindings = Var.cloneThreadBindingFrame();
    try (ExecutorService pool =
        Executors.newFixedThreadPool(Runtime.getRuntime().availableProcessors())) {
      try {
        List<Future<R>> futures = new ArrayList<>();
        for (T item : items) {
          futures.add(
              pool.submit(
                  () -> {
                    Var.resetThreadBindingFrame(bindings);
                    return build.apply(item);
                  }));
        }
        List<R> results = new ArrayList<>();
        for (Future<R> future : futures) {
          results.add(future.get());
        }
        return results;
      } catch (ExecutionException e) {
        throw Util.sneakyThrow(e.getCause());
      } catch (InterruptedException e) {
        throw Failure.interrupted("building", e);
      } finally {
        pool.shutdownNow();
      }
    }
  }
}
