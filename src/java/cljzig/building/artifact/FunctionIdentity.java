package cljzig.building.artifact;

import cljzig.base.data.Digest;
import cljzig.building.external.Externals;
import cljzig.model.analysis.Body;
import cljzig.model.options.ModuleRef;
import cljzig.model.options.Options;
import cljzig.model.signature.Spec;
import cljzig.model.source.Origin;
import cljzig.model.syntax.Fragment;
import cljzig.model.type.Type;
import clojure.lang.Symbol;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Which function a baked library is, in terms of what its author wrote and nothing that is
 * generated. Jars that are already published depend on these digests, so they must never change.
 *
 * <p>A consumer checks each recorded input that it has, and takes on trust a file that it lacks.
 */
public record FunctionIdentity(ZigFunction function, Externals externals) {
  private static final List<String> FLAGS =
      List.of("zig/single-threaded", "zig/pic", "zig/stack-check", "zig/track-allocations");

  /** A digest of what the function's own form says, less paths, which differ between machines. */
  public String contract() {
    Spec spec = function.spec();
    Digest digest = new Digest().add(spec.symbol()).add(spec.resultForm().text());
    for (Spec.Parameter parameter : spec.parameters()) {
      digest.add(written(parameter.binding())).add(parameter.form().text());
    }
    switch (function.body()) {
      case Body.Raw _ -> digest.add("raw");
      case Body.File file -> digest.add("file " + file.entry());
      case Body.Inline inline -> {
        digest.add("inline " + Digest.ofText(inline.source().text()));
        for (Body.Constant constant : inline.constants()) {
          digest.add(
              constant.name().getName() + " " + constant.type().zigName() + " " + constant.bits());
        }
      }
    }
    Options options = spec.options();
    digest
        .add(options.optimize())
        .add(String.join(" ", options.texts("c/link")))
        .add("panic " + options.text("zig/panic-fn"));
    for (String flag : FLAGS) {
      digest.add(options.isSet(flag) ? flag : "");
    }
    for (ModuleRef module : options.modules()) {
      digest.add("module " + module.name());
    }
    Externals.contract(options).forEach(digest::add);
    if (options.version() != null) {
      digest.add("zig " + options.version());
    }
    return digest.key();
  }

  /** A digest of each thing that the form leads to, by kind and name. */
  public SortedMap<String, String> inputs() {
    SortedMap<String, String> inputs = new TreeMap<>();
    if (function.body().source().origin() instanceof Origin.OfFile) {
      inputs.put("file:", Digest.ofText(function.body().source().text()));
    }
    for (Fragment text : function.reach().texts().values()) {
      inputs.put(keyOf(text), Digest.ofText(text.text()));
    }
    for (Type.Declared type : function.reach().types().values()) {
      inputs.put("type:" + type.zigName(), digestOf(type));
    }
    for (String path : function.imports().contents().keySet()) {
      inputs.put("file:" + path, function.imports().digest(path));
    }
    for (Map.Entry<String, String> external : externals.digests().entrySet()) {
      // A shared library of the consumer's own may well be another build of it.
      if (!external.getKey().startsWith("library:")) {
        inputs.put(external.getKey(), external.getValue());
      }
    }
    return inputs;
  }

  /** The first of a baked function's inputs that is different here, or null if none is. */
  public @Nullable String firstDifference(Map<String, String> baked) {
    SortedMap<String, String> inputs = inputs();
    for (Map.Entry<String, String> recorded : baked.entrySet()) {
      String key = recorded.getKey();
      String current = inputs.containsKey(key) ? inputs.get(key) : lookUp(key);
      boolean declaration = key.startsWith("text:") || key.startsWith("type:");
      if (current == null
          ? declaration && function.missing() == null
          : !current.equals(recorded.getValue())
              && !externals.matchesFormat1(key, recorded.getValue())) {
        return key;
      }
    }
    // Any other new input has to be named by an old one, which has then changed too.
    for (Fragment text : function.reach().texts().values()) {
      if (text.isAmbient() && !baked.containsKey(keyOf(text))) {
        return keyOf(text);
      }
    }
    return null;
  }

  /** A declaration that was not reached here, since the file that names it is absent. */
  private @Nullable String lookUp(String key) {
    String name = key.substring(key.indexOf(':') + 1);
    if (key.startsWith("type:")) {
      Type.Declared type = function.scope().type(name);
      return type == null ? null : digestOf(type);
    }
    for (Fragment ambient : function.scope().ambient()) {
      if (keyOf(ambient).equals(key)) {
        return Digest.ofText(ambient.text());
      }
    }
    Fragment text = key.startsWith("text:") ? function.scope().text(name) : null;
    return text == null ? null : Digest.ofText(text.text());
  }

  /** The number in an auto-gensym depends on what else the JVM has read. */
  private static String written(Symbol binding) {
    String name = binding.getName();
    return name.endsWith("__auto__") ? name.replaceFirst("__[0-9]+__auto__$", "#") : name;
  }

  private static String keyOf(Fragment text) {
    return "text:" + (text.name() == null ? Digest.ofText(text.text()) : text.name());
  }

  private static String digestOf(Type.Declared type) {
    return Digest.ofText(type.declaration().canonical());
  }
}
