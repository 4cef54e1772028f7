package cljzig.defining.bake;

import cljzig.building.baked.BakedIndex;
import cljzig.building.baked.BakedReflection;
import cljzig.building.baked.Variant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * Joins new indexes to those in the folder. What an earlier bake made, perhaps on another machine,
 * stays if it is of the present source, and has not just been baked for the same target.
 */
final class IndexMerge {
  private final Map<String, BakedIndex> fresh = new TreeMap<>();
  private final Set<BakedIndex.Source> present;
  private final List<BakedReflection> reflections = new ArrayList<>();

  IndexMerge(List<BakedIndex> fresh, Set<BakedIndex.Source> present) {
    this.present = new HashSet<>(present);
    for (BakedIndex index : fresh) {
      this.fresh.put(index.target(), index);
      index.functions().forEach(export -> this.present.add(export.source()));
      reflections.addAll(index.reflections());
    }
  }

  /** By target. */
  Map<String, BakedIndex> with(Collection<BakedIndex> earlier) {
    Map<String, BakedIndex> all = new TreeMap<>(fresh);
    for (BakedIndex old : earlier) {
      all.merge(old.target(), remainsOf(old), IndexMerge::join);
    }
    all.values().removeIf(BakedIndex::isEmpty);
    return all;
  }

  /** Of an index in an older format. */
  boolean stillNeeds(BakedIndex older) {
    return !remainsOf(older).isEmpty();
  }

  private BakedIndex remainsOf(BakedIndex old) {
    // An old variant must go too, or a consumer would prefer it to the new baseline.
    List<BakedIndex> successors =
        fresh.values().stream().filter(one -> isOrVaries(old.target(), one.target())).toList();
    Set<String> names = new HashSet<>();
    Set<String> keys = new HashSet<>();
    for (BakedIndex successor : successors) {
      successor.functions().forEach(export -> names.add(export.source().name()));
      successor.reflections().forEach(reflection -> keys.add(reflection.key()));
    }
    BakedIndex rest =
        old.keeping(
            export -> !names.contains(export.source().name()),
            one -> !keys.contains(one.key()) && reflections.stream().anyMatch(one::isSameSourceAs));
    // An import may have functions that only that target has.
    List<BakedReflection> imports = rest.reflections();
    return rest.keeping(
        export ->
            present.contains(export.source())
                || imports.stream().anyMatch(one -> one.isSourceOf(export.source())),
        _ -> true);
  }

  private static boolean isOrVaries(String id, String target) {
    return id.equals(target)
        || Stream.of(Variant.values()).anyMatch(variant -> variant.idOn(target).equals(id));
  }

  private static BakedIndex join(BakedIndex first, BakedIndex second) {
    return new BakedIndex(
        first.format(),
        first.target(),
        first.probe(),
        Stream.concat(first.functions().stream(), second.functions().stream()).toList(),
        Stream.concat(first.reflections().stream(), second.reflections().stream()).toList());
  }
}
