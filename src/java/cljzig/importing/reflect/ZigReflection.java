package cljzig.importing.reflect;

import cljzig.model.syntax.DocComments;
import cljzig.model.syntax.ZigSource;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Describes Zig declarations. */
public final class ZigReflection {
  /** A pattern that may match anything would otherwise lead through all of a library. */
  private static final int DEEPEST = 6;

  /** Up to here, describing everything at each level costs less than one more run would. */
  private static final int FEW = 100;

  private static final Set<ZigType> ZIGS_OWN =
      Set.of(new ZigType.Named("std"), new ZigType.Named("builtin"));

  private ZigReflection() {}

  /**
   * Some names in the probe's own scope, which need not be public, nor have bodies that compile.
   */
  public static Description ofNames(Probe probe, List<Name> names) {
    ProbeOutput replies = probe.ask(names.stream().map(name -> name.under("")).toList(), false);
    replies.forgetFaults();
    return describe(replies, names, null);
  }

  /** What each of some expressions is, with the prototypes of functions. */
  public static List<Declaration> ofExpressions(Probe probe, List<String> expressions) {
    List<Name> unnamed = Collections.nCopies(expressions.size(), Name.ROOT);
    return describe(probe.ask(expressions, true), unnamed, null).declarations();
  }

  /** The public names at the top of {@code root}; null if that does not compile. */
  public static @Nullable List<String> namesIn(Probe probe, String root) {
    return ask(probe, root, List.of(Name.ROOT)).answers.names.get(0);
  }

  /**
   * The selected public declarations below {@code root}, after the root itself; null if that does
   * not compile. It takes a run of the compiler for each level. Each run asks all the earlier
   * questions again, since the names of anonymous types differ between runs.
   *
   * @param file the root's text, if it is at hand, for the comments of its constants
   */
  public static @Nullable Description ofContainer(
      Probe probe,
      String root,
      List<Name> instances,
      Selection selection,
      @Nullable ZigSource file) {
    List<Name> names = new ArrayList<>(List.of(Name.ROOT));
    ProbeOutput replies = ask(probe, root, names);
    if (replies.hasFaults() || !replies.answers.names.containsKey(0)) {
      return null;
    }
    for (int done = 0; done < names.size(); ) {
      Set<ZigType> entered = new HashSet<>();
      for (int i = 0; i < done; i++) {
        entered.add(replies.answers.meanings.get(i));
      }
      for (int level = names.size(); done < level; done++) {
        Name name = names.get(done);
        ZigType type = replies.answers.meanings.get(done);
        List<String> declared = replies.answers.names.getOrDefault(done, List.of());
        boolean fresh = type != null && !entered.contains(type) && !isForeign(type, declared);
        if (type instanceof ZigType.Named
            && name.parts().size() < DEEPEST
            && (fresh || name.isRoot() || selection.asksFor(name))) {
          // An instance takes the place of a declaration of its name.
          List<Name> added = name.isRoot() ? instances : List.of();
          Stream.concat(
                  added.stream(),
                  declared.stream()
                      .filter(own -> !added.contains(Name.ofInstance(own)))
                      .map(name::child))
              .filter(selection::reaches)
              .forEach(names::add);
        }
      }
      if (done < names.size()) {
        replies = names.size() > FEW ? probe.survey(under(root, names)) : ask(probe, root, names);
      }
    }
    replies = names.size() > FEW ? ask(probe, root, names) : replies;
    return describe(replies, names, file);
  }

  /** A file makes all of {@code std}, or of some C headers, public only for its own convenience. */
  private static boolean isForeign(ZigType type, List<String> declared) {
    return (type instanceof ZigType.Named named && ZIGS_OWN.contains(named.unnumbered()))
        || declared.contains("__STDC__");
  }

  private static ProbeOutput ask(Probe probe, String root, List<Name> names) {
    return probe.ask(under(root, names), true);
  }

  private static List<String> under(String root, List<Name> names) {
    return names.stream().map(name -> name.under(root)).toList();
  }

  private static Description describe(
      ProbeOutput replies, List<Name> names, @Nullable ZigSource file) {
    List<Declaration> declarations = new ArrayList<>();
    List<String> known = new ArrayList<>();
    for (Name name : names) {
      for (String member : replies.answers.names.getOrDefault(declarations.size(), List.of())) {
        known.add(name.child(member).toString());
      }
      String doc = file == null || name.isRoot() ? "" : DocComments.ofConstant(file, name.parts());
      Declaration declaration = replies.declaration(declarations.size(), name);
      declarations.add(doc.isEmpty() ? declaration : declaration.withDoc(doc));
    }
    return replies.answers.describe(declarations, known);
  }
}
