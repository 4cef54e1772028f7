package cljzig.defining.importz;

import cljzig.base.data.Data;
import cljzig.base.data.Digest;
import cljzig.base.data.Edn;
import cljzig.base.data.Failure;
import cljzig.base.data.Suggestions;
import cljzig.defining.forms.UnknownKeys;
import cljzig.importing.binding.NamedRules;
import cljzig.importing.binding.PartialSignature;
import cljzig.importing.reflect.Instances;
import cljzig.importing.reflect.Selection;
import cljzig.model.namespace.NamespaceTypes;
import cljzig.model.options.Options;
import cljzig.model.signature.Signature;
import cljzig.model.source.OptionPaths;
import cljzig.model.source.Site;
import cljzig.model.type.TypeForms;
import clojure.lang.ExceptionInfo;
import clojure.lang.IPersistentMap;
import clojure.lang.Keyword;
import clojure.lang.Named;
import clojure.lang.Symbol;
import java.io.File;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The evaluated argument of an {@code importz}.
 *
 * @param options those that are as in {@code zig-deps}
 */
record ImportForm(
    ImportSource imported,
    Selection selection,
    List<String> prefixes,
    SortedMap<String, Object> signatures,
    NamedRules lengths,
    NamedRules statuses,
    Instances instances,
    Selection borrows,
    Options options) {

  private static final List<String> SOURCES = List.of("zig/file", "zig/module", "c/header");
  private static final List<String> OWN =
      List.of(
          "only",
          "exclude",
          "strip-prefix",
          "signatures",
          "lengths",
          "statuses",
          "instances",
          "borrows");

  static ImportForm parse(Site site, @Nullable Object value) {
    boolean path = value instanceof String || value instanceof File || value instanceof Path;
    if (!((path ? Data.map("zig/file", value) : value) instanceof IPersistentMap form)) {
      throw malformed("takes the path of a Zig file, or a map, not " + Data.describe(value) + ".");
    }
    List<String> sources = SOURCES.stream().filter(key -> Data.get(form, key) != null).toList();
    new UnknownKeys(site.namespace(), "importz").checkModules(form);
    Options all = new Options(form);
    Options options = Options.of(requireKnownKeys(all.without(SOURCES).without(OWN)));
    if (sources.size() != 1) {
      throw malformed("takes exactly one of :zig/file, :zig/module and :c/header.");
    }
    ImportSource imported = ImportSource.of(sources.getFirst(), all);
    Instances instances = Instances.parse(all.get("instances"));
    if (imported instanceof ImportSource.Headers
        && (all.isSet("instances") || all.isSet("borrows"))) {
      throw malformed("takes :instances and :borrows only for Zig.");
    }
    // Nobody wants all of std beside an instance.
    boolean ofStd = imported.equals(new ImportSource.ZigModule("std")) && all.isSet("instances");
    List<Object> only = all.get("only") != null || ofStd ? matchers(all, "only") : null;
    return new ImportForm(
        imported,
        new Selection(only, matchers(all, "exclude")).including(instances.names()),
        all.texts("strip-prefix"),
        signatures(site, all.get("signatures"), sources.contains("c/header")),
        NamedRules.parse("lengths", all.get("lengths")),
        NamedRules.parse("statuses", all.get("statuses")),
        instances,
        new Selection(matchers(all, "borrows"), List.of()),
        OptionPaths.absolute(options, site));
  }

  /** The same for the same form, on any machine. */
  String key() {
    Digest digest = new Digest().add(imported.portableName()).add(prefixes.toString());
    digest.add(Edn.print(selection.only())).add(Edn.print(selection.exclude()));
    String rules = lengths.text() + statuses.text();
    if (!instances.texts().isEmpty() || !List.of().equals(borrows.only())) {
      rules += Edn.print(instances.texts()) + Edn.print(borrows.only());
    }
    return "import " + digest.add(Edn.print(signatures) + rules).key();
  }

  /** The structs that {@code :signatures} gives to macros in braces. */
  Map<String, String> initialised() {
    Map<String, String> types = new TreeMap<>();
    signatures.forEach(
        (name, value) -> {
          if (value instanceof String type) {
            types.put(name, type);
          }
        });
    return types;
  }

  /** Whether the form singles out that source name, so that skipping it is an error. */
  boolean insistsOn(String source) {
    return selection.names().contains(source)
        || signatures.containsKey(source)
        || instances.texts().containsKey(source);
  }

  static ExceptionInfo malformed(String complaint) {
    return Failure.of("malformed-importz", "importz " + complaint).build();
  }

  private static IPersistentMap requireKnownKeys(Options rest) {
    for (Map.Entry<?, ?> entry : Data.entries(rest.map())) {
      String key = entry.getKey() instanceof Keyword keyword ? keyword.sym.toString() : "";
      String near = Suggestions.nearest(key, key.contains("/") ? SOURCES : OWN);
      if (!key.contains("/")
          || Options.OF_ONE_FUNCTION.contains(key)
          || Options.select(Data.map(key, true)).count() == 0) {
        throw Failure.of(
                "unknown-zig-option",
                "%s is not an option of importz. Did you mean :%s?".formatted(entry.getKey(), near))
            .with("key", entry.getKey())
            .build();
      }
    }
    return rest.map();
  }

  private static List<Object> matchers(Options form, String key) {
    Object value = form.get(key);
    List<Object> matchers = new ArrayList<>();
    for (Object item :
        value == null || value instanceof Collection ? Data.items(value) : List.of(value)) {
      if (!(item instanceof String || item instanceof Symbol || item instanceof Pattern)) {
        throw Options.badOption(key, item, "source names and patterns");
      }
      matchers.add(item instanceof Symbol ? item.toString() : item);
    }
    return matchers;
  }

  private static SortedMap<String, Object> signatures(
      Site site, @Nullable Object value, boolean ofHeader) {
    if (value != null && !(value instanceof Map)) {
      throw Options.badOption("signatures", value, "a map from source names to signatures");
    }
    SortedMap<String, Object> signatures = new TreeMap<>();
    for (Map.Entry<?, ?> entry : Data.entries(value)) {
      String name = entry.getKey() instanceof Named named ? named.getName() : "" + entry.getKey();
      if (ofHeader && (entry.getValue() instanceof String || entry.getValue() instanceof Symbol)) {
        signatures.put(name, entry.getValue().toString());
        continue;
      }
      try {
        TypeForms.Aliases aliases = new NamespaceTypes.Aliases(site.namespace());
        signatures.put(
            name,
            entry.getValue() instanceof Map<?, ?> some
                ? PartialSignature.parse(some, aliases)
                : Signature.parse(entry.getValue()).expand(aliases).form());
      } catch (ExceptionInfo e) {
        throw Failure.within("In the signature of " + name + ": ", e).with("name", name).build();
      }
    }
    return signatures;
  }
}
