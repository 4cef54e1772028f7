package cljzig.building.baked;

import cljzig.base.data.Digest;
import cljzig.base.data.Failure;
import cljzig.base.host.Host;
import cljzig.building.cache.Cache;
import clojure.lang.ExceptionInfo;
import clojure.lang.RT;
import clojure.lang.Symbol;
import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Reads baked indexes and libraries from the classpath. */
public final class BakedResources {
  private static final int ATTEMPTS = 5;

  /** A library as a file of the cache. {@code cached} is whether it was there already. */
  public record Extracted(Path path, boolean cached) {}

  private record Parsed(String text, List<BakedIndex> indexes) {}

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
    return RT.baseLoader().getResource(BakedIndex.marker(namespace)) != null;
  }

  /** The first answer from the namespace's indexes that run here, of which the best come first. */
  public static <T> @Nullable T search(String namespace, Function<BakedIndex, @Nullable T> ask) {
    if (!isBaked(namespace)) {
      return null;
    }
    List<BakedIndex> older = indexes(BakedIndex.marker(namespace));
    String host = Host.id();
    for (Variant variant : List.of(Variant.values()).reversed()) {
      for (BakedIndex index : indexes(BakedIndex.resource(variant.idOn(host), namespace))) {
        BakedIndex.File probe = index.probe();
        T answer = probe != null && CpuProbe.allows(variant, probe) ? ask.apply(index) : null;
        if (answer != null) {
          return answer;
        }
      }
    }
    List<BakedIndex> rest = indexes(BakedIndex.resource(host, namespace));
    for (BakedIndex index : older) {
      if (index.target().equals(Variant.V3.idOn(host)) && Host.supportsX8664V3()) {
        rest.add(index);
      }
    }
    for (BakedIndex index : older) {
      if (index.target().equals(host)) {
        rest.add(index);
      }
    }
    for (BakedIndex index : rest) {
      T answer = ask.apply(index);
      if (answer != null) {
        return answer;
      }
    }
    return null;
  }

  /** The namespace's indexes for every target, to say why none of them serves. */
  public static List<BakedIndex> all(String namespace) {
    List<BakedIndex> all = indexes(BakedIndex.marker(namespace));
    for (String target : TargetFolders.beside(urls(BakedIndex.marker(namespace)))) {
      all.addAll(indexes(BakedIndex.resource(target, namespace)));
    }
    return all;
  }

  /** The ids of those that anything of the namespace is baked for. */
  public static List<String> targets(String namespace) {
    return all(namespace).stream().map(BakedIndex::target).distinct().sorted().toList();
  }

  /** Whether the first release baked a function of that name from a file with that text. */
  public static boolean hasInFormat1(Symbol namespace, Symbol name, String file) {
    for (BakedIndex index : indexes(BakedIndex.marker(namespace.toString()))) {
      for (BakedIndex.Export function : index.functions()) {
        if (index.format() == 1
            && function.source().name().equals(name.getName())
            && Digest.ofText(file).equals(function.source().inputs().get("file:"))) {
          return true;
        }
      }
    }
    return false;
  }

  static List<BakedReflection> reflections(BakedIndex index, String namespace) {
    String resource = BakedReflection.format2Resource(index.target(), namespace);
    URL url = index.format() == 2 ? RT.baseLoader().getResource(resource) : null;
    try {
      return url == null
          ? index.reflections()
          : IndexText.parseFormat2Reflections(new String(read(url), StandardCharsets.UTF_8));
    } catch (IOException | RuntimeException e) {
      throw corrupt(resource, "cannot be read").explaining(e).build();
    }
  }

  /** Copies a library to the cache for {@code load}, and again if it is cleaned away meanwhile. */
  public static <T> T open(BakedIndex.File library, Function<Extracted, T> load) {
    for (int attempt = 1; ; attempt++) {
      Extracted file = extract(library);
      try {
        return load.apply(file);
      } catch (ExceptionInfo e) {
        if (Files.exists(file.path()) || attempt == ATTEMPTS) {
          throw e;
        }
      }
    }
  }

  private static Extracted extract(BakedIndex.File library) {
    String extension = library.resource().substring(library.resource().lastIndexOf('.') + 1);
    // A signed application must get its own copy, and not another's with another signature.
    byte[] signable = extension.equals("so") ? null : read(library);
    String key = signable == null ? library.digest() : Digest.ofBytes(signable);
    Cache cache = new Cache();
    Cache.Entry entry = new Cache.Entry("baked", key, extension);
    Path found = cache.find(entry);
    return found != null
        ? new Extracted(found, true)
        : new Extracted(cache.publish(entry, signable == null ? read(library) : signable), false);
  }

  /** From every jar that has the resource. */
  private static List<BakedIndex> indexes(String resource) {
    List<BakedIndex> indexes = new ArrayList<>();
    for (URL url : urls(resource)) {
      String text;
      try {
        text = new String(read(url), StandardCharsets.UTF_8);
      } catch (IOException e) {
        throw corrupt(resource, "cannot be read").explaining(e).build();
      }
      Parsed parsed = PARSED.get(url.toString());
      if (parsed == null || !parsed.text().equals(text)) {
        parsed = new Parsed(text, IndexText.parse(text, url.toString()));
        PARSED.put(url.toString(), parsed);
      }
      indexes.addAll(parsed.indexes());
    }
    return indexes;
  }

  private static List<URL> urls(String resource) {
    try {
      return Collections.list(RT.baseLoader().getResources(resource));
    } catch (IOException e) {
      throw corrupt(resource, "cannot be read").explaining(e).build();
    }
  }

  private static byte[] read(BakedIndex.File library) {
    URL url = RT.baseLoader().getResource(library.resource());
    if (url == null) {
      throw corrupt(library.resource(), "is not on the classpath, though its index is").build();
    }
    try {
      byte[] bytes = read(url);
      if (!library.matches(bytes)) {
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
