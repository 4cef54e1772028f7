package cljzig.model.source;

import cljzig.base.data.Data;
import cljzig.model.options.Options;
import clojure.lang.IPersistentMap;
import clojure.lang.Sequential;
import java.io.File;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Makes the paths in options absolute, while it is still known which file gave them. */
public final class OptionPaths {
  private OptionPaths() {}

  public static Options absolute(Options options, Site site) {
    Options result = options;
    for (String key : Options.PATHS) {
      List<String> paths = new ArrayList<>();
      for (String path : options.texts(key)) {
        paths.add(site.absolute(path));
      }
      result = options.isSet(key) ? result.with(key, Data.vectorOf(paths)) : result;
    }
    if (options.isSet("c/sources")) {
      List<String> sources = new ArrayList<>();
      for (String source : options.texts("c/sources")) {
        sources.add(pattern(source, site));
      }
      result = result.with("c/sources", Data.vectorOf(sources));
    }
    if (options.isSet("c/flags")) {
      List<String> flags = options.cFlags().arguments(path -> ifPresent(path, site));
      result = result.with("c/flags", Data.vectorOf(flags));
    }
    for (String key : List.of("zig/modules", "zig/packages")) {
      if (options.get(key) instanceof IPersistentMap refs) {
        for (Map.Entry<?, ?> ref : Data.entries(refs)) {
          refs = refs.assoc(ref.getKey(), ref((IPersistentMap) ref.getValue(), site));
        }
        result = result.with(key, refs);
      }
    }
    return result;
  }

  /** Only the folders before a wildcard are a path, and on Windows only they could be. */
  private static String pattern(String source, Site site) {
    Matcher wild = Pattern.compile("[^/\\\\]*[*?].*").matcher(source);
    return wild.find()
        ? site.absolute(source.substring(0, wild.start()) + ".") + "/" + wild.group()
        : site.absolute(source);
  }

  /** {@code -include stdint.h} names a header to search for. */
  private static String ifPresent(String path, Site site) {
    String absolute = site.absolute(path);
    return new File(absolute).exists() ? absolute : path;
  }

  private static IPersistentMap ref(IPersistentMap ref, Site site) {
    Object path = Data.get(ref, "path");
    return Data.assoc(
        ref,
        "path",
        path == null ? null : site.absolute(path.toString()),
        "options",
        files(Data.get(ref, "options"), site));
  }

  private static @Nullable Object files(@Nullable Object value, Site site) {
    if (value instanceof IPersistentMap map) {
      for (Map.Entry<?, ?> entry : Data.entries(map)) {
        map = map.assoc(entry.getKey(), files(entry.getValue(), site));
      }
      return map;
    }
    if (value instanceof Sequential) {
      return Data.vectorOf(Data.items(value).stream().map(item -> files(item, site)).toList());
    }
    return value instanceof File || value instanceof Path
        ? new File(site.absolute(value.toString()))
        : value;
  }
}
