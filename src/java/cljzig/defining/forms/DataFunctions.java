package cljzig.defining.forms;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import cljzig.base.host.Interactive;
import cljzig.building.artifact.SourceMap;
import cljzig.building.artifact.WrittenBody;
import cljzig.building.artifact.ZigFunction;
import cljzig.building.codegen.Generator;
import cljzig.defining.program.LoadedFunction;
import cljzig.defining.program.Program;
import cljzig.defining.program.Supervision;
import cljzig.model.analysis.Body;
import cljzig.model.analysis.Reachability;
import cljzig.model.layout.DescriptorScope;
import cljzig.model.layout.Descriptors;
import cljzig.model.layout.Layouts;
import cljzig.model.namespace.Declarations;
import cljzig.model.namespace.VisibleDeclarations;
import cljzig.model.options.Options;
import cljzig.model.signature.Spec;
import cljzig.model.source.OptionPaths;
import cljzig.model.source.Site;
import cljzig.model.source.SourceFiles;
import cljzig.model.syntax.ZigSource;
import cljzig.running.call.Arity;
import cljzig.running.call.CallComposer;
import cljzig.running.call.NativeFn;
import clojure.lang.IFn;
import clojure.lang.IObj;
import clojure.lang.IPersistentMap;
import clojure.lang.Keyword;
import clojure.lang.RT;
import clojure.lang.Symbol;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The pipeline one step at a time, over specs and artifacts as Clojure data. */
public final class DataFunctions {
  private DataFunctions() {}

  public static IPersistentMap buildSpec(Object request) {
    return new Descriptors(Layouts.host()).spec(DescriptorScope.buildSpec(request));
  }

  public static String generateSource(
      Object specData, @Nullable Object body, @Nullable Object generation) {
    Spec spec = DescriptorScope.readSpec(specData, Options.NONE);
    Body written = body(spec, body == null ? "" : body, generation).body();
    return Generator.wrapper(
        spec, written, Reachability.of(spec, written, new VisibleDeclarations(spec)));
  }

  public static IPersistentMap compile(
      Object specData, @Nullable Object body, @Nullable Object generation) {
    Site site = Site.in(DescriptorScope.readSpec(specData, Options.NONE).namespace());
    Options options =
        Declarations.of(site.namespace())
            .options()
            .with(
                OptionPaths.absolute(
                    Options.ofUnqualified(Data.get(generation, "options-extra")), site));
    Spec spec =
        DescriptorScope.readSpec(
            specData, mode(generation).equals("raw") ? options.with("zig/raw", true) : options);
    ZigFunction function =
        new ZigFunction(site, () -> spec, argumentCount(spec), body(spec, body, generation));
    LoadedFunction placement = Program.standingAlone(function);
    IPersistentMap artifact = new FunctionInfo(placement).artifact();
    IPersistentMap given =
        Data.assoc(
            (IPersistentMap) specData, "options", Data.get(Data.get(artifact, "spec"), "options"));
    // The map back to the user's lines is not data, but panics are clearer with it.
    return (IPersistentMap)
        ((IObj) Data.assoc(artifact, "spec", given))
            .withMeta(Data.map("lines", placement.library().sourceMap(placement.export())));
  }

  public static IFn load(Object artifact) {
    Spec spec = DescriptorScope.readSpec(RT.get(artifact, Data.keyword("spec")), Options.NONE);
    int count = argumentCount(spec);
    Object library = Data.get(artifact, "library");
    SourceMap lines = Data.get(RT.meta(artifact), "lines") instanceof SourceMap map ? map : null;
    Arity arity =
        new Arity(
            count,
            false,
            CallComposer.bind(
                spec,
                count,
                Set.of(),
                library == null ? null : library.toString(),
                lines,
                Supervision.supervisor(Interactive.isOn())));
    return NativeFn.of(new NativeFn.Identity(spec.qualifiedName(), false, false), List.of(arity));
  }

  private static int argumentCount(Spec spec) {
    return (int)
        spec.parameters().stream()
            .filter(p -> p.source() instanceof Spec.ArgumentSource.Argument)
            .count();
  }

  private static WrittenBody body(Spec spec, @Nullable Object body, @Nullable Object generation) {
    if (!(body instanceof String text)) {
      throw Failure.of(
              "malformed-defnz", "A body is a string of Zig, not " + Data.describe(body) + ".")
          .build();
    }
    Symbol name = spec.name();
    ZigSource source = WrittenBody.literal(Site.in(spec.namespace()), name, text);
    Body parsed =
        switch (mode(generation)) {
          case "inline" -> new Body.Inline(source, List.of());
          case "raw" -> new Body.Raw(source);
          case "file" ->
              new Body.File(
                  source,
                  WrittenBody.entry(
                      name, Options.of(Data.map("zig/fn", Data.get(generation, "entry")))));
          default ->
              throw Options.badOption(
                  "mode", Data.get(generation, "mode"), ":inline, :file or :raw");
        };
    Map<String, String> files = new TreeMap<>();
    for (Object file : Data.items(Data.get(generation, "aux-files"))) {
      files.put(String.valueOf(Data.get(file, "rel")), String.valueOf(Data.get(file, "text")));
    }
    return new WrittenBody(parsed, new SourceFiles(), files, null);
  }

  private static String mode(@Nullable Object generation) {
    Object mode = Data.get(generation, "mode");
    return mode == null ? "inline" : mode instanceof Keyword keyword ? keyword.getName() : "";
  }
}
