package cljzig.building.artifact;

import cljzig.base.host.Notices;
import cljzig.building.cache.Cache;
import cljzig.building.compiler.ZigBuild;
import cljzig.building.ir.IrGraph;
import cljzig.building.toolchain.Toolchain;
import cljzig.model.signature.Spec;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Compiles a set of functions into one library. The first must be in it; any other that will not
 * compile with it is left out, to be built, and to fail, in its own turn.
 */
public final class Builder {
  private static final Pattern PLACE = Pattern.compile("(\\S[^\\n(]*?\\.zig):(\\d+)");
  private static final Pattern NEXT_ERROR = Pattern.compile("(?m)^(?=(.*: )?error: )");

  /** A library that has just been compiled. */
  @SuppressWarnings("ArrayRecordComponent")
  public record Output(
      LibrarySource source, byte[] bytes, byte @Nullable [] object, GlobalUsage survey) {}

  private final Toolchain zig;
  private final Cache cache;

  public Builder(Toolchain zig, Cache cache) {
    this.zig = zig;
    this.cache = cache;
  }

  /** Throws if the first function does not compile alone. */
  public Output build(LibrarySource wanted) {
    ZigFunction first = wanted.functions().getFirst();
    Output alone = null;
    for (LibrarySource source = wanted; ; ) {
      List<ZigFunction> rest = new ArrayList<>(source.functions());
      rest.removeFirst();
      Set<ZigFunction> suspects = rest.isEmpty() ? Set.of() : source.misfits();
      if (suspects.isEmpty()) {
        Attempt attempt = attempt(source, wanted);
        ZigBuild.Result result = attempt.result;
        Output output = attempt.outputOrOtherReading();
        if (output != null) {
          return output;
        }
        if (rest.isEmpty()) {
          throw CompileFailure.of(source, result, cache);
        }
        List<String> undefined = ZigBuild.undefinedIn(result.stderr(), source.recipe().target());
        suspects =
            undefined.isEmpty() ? suspects(source, result.stderr()) : needing(undefined, source);
      }
      boolean othersAtFault = rest.removeAll(suspects);
      if (alone == null && (!othersAtFault || suspects.contains(first))) {
        alone = build(new LibrarySource(List.of(first), source.setting()));
      }
      if (!othersAtFault) {
        rest.subList(rest.size() / 2, rest.size()).clear();
      }
      if (rest.isEmpty() && alone != null) {
        return alone;
      }
      rest.addFirst(first);
      source = new LibrarySource(rest, source.setting());
    }
  }

  private Attempt attempt(LibrarySource source, LibrarySource wanted) {
    Spec first = source.functions().getFirst().spec();
    int left = source.functions().size();
    int all = wanted.functions().size();
    String subject =
        left == 1
            ? first.qualifiedName().toString()
            : (left < all ? left + " of the " : "") + all + " functions of " + first.namespace();
    return Notices.about(subject, () -> new Attempt(source));
  }

  /** One run of the compiler. */
  private final class Attempt {
    private final LibrarySource source;
    private final ZigBuild.Result result;
    private @Nullable LastingGlobals lasting;

    Attempt(LibrarySource source) {
      this.source = source;
      source.externals().requireModules(source.recipe().target().id());
      ZigBuild.Rewrite rewrite =
          ir -> {
            lasting = new LastingGlobals(ir, source);
            return lasting.rewritten();
          };
      result =
          ZigBuild.run(source.recipe(), source.setting().lasting() ? rewrite : null, zig, cache);
    }

    @Nullable Output outputOrOtherReading() {
      byte[] library = result.library();
      if (library == null) {
        return source.readings().size() == 1 || !result.stderr().contains("const")
            ? null
            : new Attempt(source.readings().getLast().get()).outputOrOtherReading();
      }
      GlobalUsage usage =
          lasting == null
              ? new GlobalUsageAnalyzer(Objects.requireNonNull(result.ir())).usage(source)
              : lasting.usage(result.route() != ZigBuild.Route.DIRECT);
      boolean optimizedAfterAll =
          source.setting().quick() && result.route() != ZigBuild.Route.QUICK;
      return new Output(
          optimizedAfterAll ? source.built(false) : source, library, result.object(), usage);
    }
  }

  /** The linker does not say which exports lead to a symbol that it lacks. The IR does. */
  private Set<ZigFunction> needing(List<String> symbols, LibrarySource source) {
    IrGraph ir = ZigBuild.analyse(source.recipe(), zig, cache).ir();
    Collection<IrGraph.Node> nodes = ir == null ? List.of() : ir.nodes();
    Set<ZigFunction> needing = new HashSet<>();
    for (int i = 0; i < source.functions().size(); i++) {
      String own = source.symbol(i);
      List<IrGraph.Node> exports =
          nodes.stream()
              .filter(node -> node.name().equals(own) || node.name().startsWith(own + "__"))
              .toList();
      if (IrGraph.reach(exports, _ -> false).stream()
          .anyMatch(node -> symbols.contains(node.name()))) {
        needing.add(source.functions().get(i));
      }
    }
    return needing;
  }

  /** For each error, the functions that have the narrowest line among those that it names. */
  private static Set<ZigFunction> suspects(LibrarySource source, String stderr) {
    Set<ZigFunction> suspects = new HashSet<>();
    for (String error : NEXT_ERROR.split(stderr, -1)) {
      List<Integer> narrowest = null;
      for (MatchResult place : PLACE.matcher(error).results().toList()) {
        String file = ZigBuild.nameInRecipe(place.group(1).replaceFirst("^.*: ", ""));
        LibrarySource.Line line =
            file == null ? null : source.line(file, Integer.parseInt(place.group(2)));
        if (line != null && (narrowest == null || line.users().size() < narrowest.size())) {
          narrowest = line.users();
        }
      }
      for (int index : narrowest == null ? List.<Integer>of() : narrowest) {
        suspects.add(source.functions().get(index));
      }
    }
    return suspects;
  }
}
