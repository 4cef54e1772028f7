package cljzig.running.foreign;

import cljzig.base.data.Failure;
import clojure.lang.AFn;
import clojure.lang.Agent;
import clojure.lang.IFn;
import clojure.lang.IPersistentMap;
import clojure.lang.Keyword;
import clojure.lang.PersistentHashSet;
import clojure.lang.RT;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** A validated dispatch map: where an asynchronous callback runs, and who hears of its failures. */
public record Dispatch(Keyword mode, Object target, IFn errorHandler) {
  private static final Keyword MODE = Keyword.intern("mode");
  private static final Keyword TARGET = Keyword.intern("target");
  private static final Keyword ERROR_HANDLER = Keyword.intern("error-handler");
  private static final Set<Keyword> KEYS = Set.of(MODE, TARGET, ERROR_HANDLER);

  private static final Map<Keyword, Class<?>> TARGET_TYPES =
      Map.of(Keyword.intern("executor"), Executor.class, Keyword.intern("agent"), Agent.class);

  private static final IFn SEND = RT.var("clojure.core", "send");

  private static final IFn PRINT_FAILURE =
      new AFn() {
        @Override
        public @Nullable Object invoke(Object thrown, Object invocation) {
          ErrorLog.print(() -> "callback " + RT.printString(invocation), (Throwable) thrown);
          return null;
        }
      };

  /** Reads {@code {:mode :target :error-handler}}, of which the handler is optional. */
  public static Dispatch fromMap(@Nullable Object form) {
    Map<?, ?> map = asMap(form);
    rejectUnknownKeys(map);
    if (!(map.get(MODE) instanceof Keyword mode && TARGET_TYPES.containsKey(mode))) {
      throw invalid(":mode must be :executor or :agent").with("mode", map.get(MODE)).build();
    }
    Class<?> targetType = TARGET_TYPES.get(mode);
    Object target = map.get(TARGET);
    if (target == null || !targetType.isInstance(target)) {
      throw invalid(":mode " + mode + " needs a " + targetType.getName() + " as its :target")
          .with("mode", mode)
          .build();
    }
    return switch (map.get(ERROR_HANDLER)) {
      case null -> new Dispatch(mode, target, PRINT_FAILURE);
      case IFn handler -> new Dispatch(mode, target, handler);
      default -> throw invalid(":error-handler must be a function").build();
    };
  }

  /** As {@link #fromMap}, where {@code options} may hold only the handler. */
  public static Dispatch onto(
      Keyword mode, @Nullable Object target, @Nullable IPersistentMap options) {
    for (Keyword key : List.of(MODE, TARGET)) {
      if (asMap(options).containsKey(key)) {
        throw invalid("the options cannot set " + key).with("key", key).build();
      }
    }
    return fromMap(RT.assoc(RT.assoc(options, MODE, mode), TARGET, target));
  }

  public IPersistentMap toMap() {
    return RT.map(MODE, mode, TARGET, target, ERROR_HANDLER, errorHandler);
  }

  /** Queues {@code task}, or throws if the target refuses it. An agent keeps its value. */
  void submit(Runnable task) {
    if (target instanceof Executor executor) {
      executor.execute(task);
      return;
    }
    SEND.invoke(
        target,
        new AFn() {
          @Override
          public @Nullable Object invoke(@Nullable Object state) {
            task.run();
            return state;
          }
        });
  }

  private static Map<?, ?> asMap(@Nullable Object form) {
    return switch (form) {
      case null -> Map.of();
      case Map<?, ?> map -> map;
      default -> throw invalid("expected a map, got " + form.getClass().getName()).build();
    };
  }

  private static void rejectUnknownKeys(Map<?, ?> map) {
    List<?> unknown =
        map.keySet().stream().filter(key -> key == null || !KEYS.contains(key)).toList();
    if (!unknown.isEmpty()) {
      throw invalid("unknown keys " + unknown + "; it takes :mode, :target and :error-handler")
          .with("unknown-keys", PersistentHashSet.create(unknown))
          .build();
    }
  }

  private static Failure invalid(String problem) {
    return Failure.foreign("invalid-dispatch-map", "Invalid dispatch map: " + problem);
  }
}
