package cljzig.running.handle;

import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Lets {@code @x} call {@link #get()}. Clojure's {@code deref} takes a future as well as an {@code
 * IDeref}, but {@code pprint} and editors read every {@code IDeref} that they show, and a pointer
 * may lead to memory that has been freed.
 */
interface Dereferenceable extends Future<@Nullable Object> {
  @Override
  @Nullable Object get();

  @Override
  default @Nullable Object get(long timeout, TimeUnit unit) {
    return get();
  }

  @Override
  default boolean isDone() {
    return true;
  }

  @Override
  default boolean isCancelled() {
    return false;
  }

  @Override
  default boolean cancel(boolean interrupt) {
    return false;
  }
}
