package cljzig.building.baked;

import cljzig.base.data.Digest;
import cljzig.base.data.Failure;
import cljzig.base.host.Host;
import cljzig.building.artifact.Library;
import cljzig.building.cache.Cache;
import clojure.lang.ExceptionInfo;
import clojure.lang.RT;
import clojure.lang.Symbol;
import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Reads baked indexes and libraries from the classpath. */
public final class BakedResources {
  private record Parsed(String text, BakedIndex index) {}

  /** By URL. Each function of a namespace asks, and the file may change at a REPL. */
  private static final Map<String, Parsed> PARSED = new ConcurrentHashMap<>();

  private BakedResources() {}

  /** Returns a failure to find a file if the namespace is baked, and throws it otherwise. */
  public static ExceptionInfo excuse(ExceptionInfo failure, Symbol namespace) {
    if (Failure.hasCode(failure, "zig-file-not-found") && isBaked(namespace.toString())) {
      return failure;
    }
    throw failure;
  }

  public static boolean isBaked(String namespace) {
    return RT.baseLoader().getResource(BakedIndex.resource(namespace)) != null;
  }

  /** The ids of those that any function of the namespace is baked for. */
  public static List<String> targets(String namespace) {
    return functions(namespace).stream()
        .flatMap(function -> function.exports().keySet().stream())
        .distinct()
        .sorted()
        .toList();
  }

  /** Whether the first release baked a function of that name from a file with that text. */
  public static boolean hasInFormat1(Symbol namespace, Symbol name, String file) {
    for (Parsed parsed : indexes(namespace.toString())) {
      for (BakedIndex.Function function : parsed.index().functions()) {
        if (IndexText.isFormat1(parsed.text())
            && function.name().equals(name.getName())
            && Digest.ofText(file).equals(function.inputs().get("file:"))) {
          return true;
        }
      }
    }
    return false;
  }

  static List<BakedReflection> notes(String resource) {
    URL url = RT.baseLoader().getResource(resource);
    try {
      return url == null
          ? List.of()
          : BakedReflection.parse(new String(read(url), StandardCharsets.UTF_8));
    } catch (IOException | RuntimeException e) {
      throw corrupt(resource, "cannot be read").explaining(e).build();
    }
  }

  /** From every index of the namespace: different jars may hold different targets. */
  public static List<BakedIndex.Function> functions(String namespace) {
    List<BakedIndex.Function> functions = new ArrayList<>();
    for (Parsed parsed : indexes(namespace)) {
      functions.addAll(parsed.index().functions());
    }
    return functions;
  }

  private static List<Parsed> indexes(String namespace) {
    String name = BakedIndex.resource(namespace);
    List<Parsed> indexes = new ArrayList<>();
    try {
      for (URL url : Collections.list(RT.baseLoader().getResources(name))) {
        String text = new String(read(url), StandardCharsets.UTF_8);
        Parsed parsed = PARSED.get(url.toString());
        if (parsed == null || !parsed.text().equals(text)) {
          parsed = new Parsed(text, IndexText.parse(text, url.toString()));
          PARSED.put(url.toString(), parsed);
        }
        indexes.add(parsed);
      }
    } catch (IOException e) {
      throw corrupt(name, "cannot be read").explaining(e).build();
    }
    return indexes;
  }

  /** The library as a file of the cache, to which it is copied the first time. */
  public static Library extract(BakedIndex.File baked) {
    Cache cache = new Cache();
    Cache.Entry entry = new Cache.Entry("baked", baked.digest(), Host.libraryExtension());
    Path found = cache.find(entry);
    Path path = found != null ? found : cache.publish(entry, read(baked));
    return new Library(path, null, baked.errors(), List.of(), found != null);
  }

  private static byte[] read(BakedIndex.File library) {
    URL url = RT.baseLoader().getResource(library.resource());
    if (url == null) {
      throw corrupt(library.resource(), "is not on the classpath, though its index is").build();
    }
    try {
      byte[] bytes = read(url);
      if (!Digest.ofBytes(bytes).equals(library.digest())) {
        throw corrupt(library.resource(), "has been changed since it was baked").build();
      }
      return bytes;
    } catch (IOException e) {
      throw corrupt(library.resource(), "cannot be read").explaining(e).build();
    }
  }

  private static byte[] read(URL url) throws IOException {
    try (InputStream in = url.openStream()) {
      return in.readAllBytes();
    }
  }

  private static Failure corrupt(String resource, String complaint) {
    return Failure.of("bake-corrupt", "The baked resource " + resource + " " + complaint + ".")
        .with("resource", resource);
  }
}
