package cljzig.model.source;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import cljzig.model.syntax.ZigSource;
import clojure.lang.ExceptionInfo;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The files that one evaluation of a form reads. Each is read once, so a rebuild sees the same. */
public final class SourceFiles {
  @SuppressWarnings("ArrayRecordComponent")
  public record Found(Location location, byte[] bytes) {
    public ZigSource source() {
      return ZigSource.of(Encodings.decode(bytes, location), new Origin.OfFile(location));
    }
  }

  private final Map<String, Found> read = new ConcurrentHashMap<>();
  private final Map<Object, Object> derived = new ConcurrentHashMap<>();

  /** What comes of reading other files, once for all the hundreds of functions of an import. */
  public <T> T once(Object key, Class<T> type, Supplier<T> reading) {
    return type.cast(derived.computeIfAbsent(List.of(type, key), _ -> reading.get()));
  }

  public @Nullable Found first(List<Location> candidates) {
    for (Location location : candidates) {
      String key = (location.onClasspath() ? "classpath:" : "file:") + location.path();
      try {
        byte[] bytes = read.containsKey(key) ? null : location.read();
        if (bytes != null) {
          read.putIfAbsent(key, new Found(location, bytes));
        }
      } catch (IOException e) {
        throw Failure.of("zig-file-unreadable", "Cannot read " + location.address() + ": " + e)
            .with("clj-zig/file", location.address())
            .explaining(e)
            .build();
      }
      Found found = read.get(key);
      if (found != null) {
        return found;
      }
    }
    return null;
  }

  public static ExceptionInfo notFound(String path, List<Location> candidates) {
    List<String> onDisk = new ArrayList<>();
    List<String> onClasspath = new ArrayList<>();
    for (Location location : candidates) {
      (location.onClasspath() ? onClasspath : onDisk).add(location.address());
    }
    onDisk.addAll(onClasspath);
    List<String> tried = onDisk.stream().distinct().toList();
    return Failure.of(
            "zig-file-not-found",
            "Cannot find " + path + ". Tried " + String.join(", ", tried) + ".")
        .with("clj-zig/file", path)
        .with("clj-zig/tried", Data.vectorOf(tried))
        .build();
  }
}
