package cljzig.building.artifact;

import cljzig.model.signature.Effect;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A library on disk, ready to load.
 *
 * @param source null if it came from a jar, and so has no debug information
 * @param errors its errors in the order of their numbers, if it has handles
 * @param cached whether it was on disk already
 * @param lasting the globals that can be pointed at other instances, in the order of its table
 * @param isLasting whether all that it could share is among those
 */
public record Library(
    Path path,
    @Nullable LibrarySource source,
    List<String> errors,
    List<Export> exports,
    boolean cached,
    List<Lasting> lasting,
    boolean isLasting) {
  public Library(
      Path path,
      @Nullable LibrarySource source,
      List<String> errors,
      List<Export> exports,
      boolean cached) {
    this(path, source, errors, exports, cached, List.of(), false);
  }

  /** A global that outlives the library. */
  public record Lasting(SharedGlobals.Global global, GlobalDefinition definition) {}

  /**
   * One function of the library.
   *
   * @param index its place in the library's source
   */
  public record Export(
      ZigFunction function,
      int index,
      String symbol,
      SharedGlobals footprint,
      Set<Effect> effects) {
    public boolean namesErrors() {
      return effects.contains(Effect.NAMES_ERRORS);
    }

    /** The same code, for an equal function that may have been written elsewhere. */
    public Export as(ZigFunction equal) {
      return new Export(equal, index, symbol, footprint, effects);
    }
  }

  static Library local(Path path, LibrarySource source, GlobalUsage survey, boolean cached) {
    List<Export> exports = new ArrayList<>();
    for (SharedGlobals footprint : SharedGlobals.of(survey, source)) {
      int index = exports.size();
      exports.add(
          new Export(
              source.functions().get(index),
              index,
              source.symbol(index),
              footprint,
              survey.uses().get(index).effects()));
    }
    List<Lasting> lasting = new ArrayList<>();
    StableNames names = new StableNames(source);
    for (GlobalUsage.Lasting each :
        Objects.requireNonNullElse(survey.lasting(), List.<GlobalUsage.Lasting>of())) {
      lasting.add(
          new Lasting(Objects.requireNonNull(names.identify(each.global())), each.definition()));
    }
    return new Library(
        path, source, survey.errors(), exports, cached, lasting, survey.lasting() != null);
  }

  /** Whether two loads of it have to be apart. */
  public boolean hasState() {
    return !lasting.isEmpty()
        || exports.stream().anyMatch(export -> !export.footprint().variables().isEmpty());
  }

  public Library asCached() {
    return new Library(path, source, errors, exports, true, lasting, isLasting);
  }

  /** Null for a baked library. */
  public @Nullable SourceMap sourceMap(Export export) {
    return source == null ? null : new SourceMap(source, export.index(), export.function());
  }

  Library at(Path copy) {
    return new Library(copy, source, errors, exports, cached, lasting, isLasting);
  }
}
