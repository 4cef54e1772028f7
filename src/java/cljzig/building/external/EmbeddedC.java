package cljzig.building.external;

import static java.nio.charset.StandardCharsets.UTF_8;

import cljzig.base.data.Digest;
import cljzig.building.cache.Cache;
import cljzig.building.compiler.Linkage;
import cljzig.building.compiler.Target;
import cljzig.model.options.Options;
import cljzig.model.syntax.CSnippet;
import cljzig.model.syntax.Tokens;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;

/**
 * Compiles the C that generated Zig carries in it. A library has only the declarations that its
 * functions reach, so nobody waits for a thunk that they do not call.
 */
public final class EmbeddedC {
  private EmbeddedC() {}

  /** The linkage, with the objects of any such C in those files. */
  public static Linkage addTo(
      Linkage linkage,
      Map<String, byte[]> files,
      Options options,
      Target target,
      boolean portable) {
    SortedMap<String, SortedSet<String>> units = new TreeMap<>();
    files.forEach(
        (path, bytes) -> {
          String text = path.endsWith(".zig") ? new String(bytes, UTF_8) : "";
          if (text.contains(CSnippet.FUNCTION)) {
            for (CSnippet snippet : CSnippet.in(Tokens.of(text))) {
              units.computeIfAbsent(snippet.preamble(), _ -> new TreeSet<>()).add(snippet.code());
            }
          }
        });
    if (units.isEmpty()) {
      return linkage;
    }
    List<CSource> sources = new ArrayList<>();
    units.forEach((preamble, code) -> sources.add(source(preamble + String.join("\n", code))));
    List<String> flags = new ArrayList<>();
    Digest digest = new Digest().add(linkage.fingerprint());
    for (Path object : CObjects.ofGenerated(options, target, portable).of(sources)) {
      flags.add(object.toString());
      digest.add(FileSummary.of(object).digest());
    }
    flags.addAll(linkage.linkFlags());
    return new Linkage(
        linkage.modules(), linkage.imports(), linkage.packageModules(), flags, digest.key());
  }

  private static CSource source(String text) {
    Cache cache = new Cache();
    Cache.Entry entry = new Cache.Entry("thunks", Digest.ofText(text), "c");
    Path file = cache.find(entry);
    return new CSource(
        file != null ? file : cache.publish(entry, text.getBytes(UTF_8)), entry.key(), false);
  }
}
