package cljzig.bake;

import cljzig.cache.Digest;
import cljzig.contract.Failure;
import clojure.lang.RT;
import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.nio.charset.StandardCharsets;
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

  public static boolean isBaked(String namespace) {
    return RT.baseLoader().getResource(BakedIndex.resource(namespace)) != null;
  }

  /** From every index of the namespace: different jars may hold different targets. */
  public static List<BakedIndex.Function> functions(String namespace) {
    String name = BakedIndex.resource(namespace);
    List<BakedIndex.Function> functions = new ArrayList<>();
    try {
      for (URL url : Collections.list(RT.baseLoader().getResources(name))) {
        String text = new String(read(url), StandardCharsets.UTF_8);
        Parsed parsed = PARSED.get(url.toString());
        if (parsed == null || !parsed.text().equals(text)) {
          parsed = new Parsed(text, BakedIndex.parse(text, url.toString()));
          PARSED.put(url.toString(), parsed);
        }
        functions.addAll(parsed.index().functions());
      }
    } catch (IOException e) {
      throw corrupt(name, "cannot be read").explaining(e).build();
    }
    return functions;
  }

  public static byte[] read(BakedIndex.Library library) {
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
