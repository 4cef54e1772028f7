package cljzig.defining.importz;

import cljzig.base.data.Data;
import cljzig.base.data.Digest;
import cljzig.base.data.Edn;
import cljzig.base.data.Failure;
import cljzig.base.data.Suggestions;
import cljzig.base.host.Notices;
import cljzig.building.artifact.CachedBuilds;
import cljzig.building.artifact.Library;
import cljzig.building.artifact.LibrarySource;
import cljzig.building.artifact.ZigFunction;
import cljzig.building.cache.Cache;
import cljzig.building.toolchain.Toolchain;
import cljzig.defining.forms.ImportedCall;
import cljzig.importing.binding.Bindings;
import cljzig.importing.binding.Bindings.Binding;
import cljzig.importing.reflect.Declaration;
import cljzig.importing.reflect.Description;
import cljzig.importing.reflect.Header;
import cljzig.importing.reflect.Selection;
import clojure.lang.ExceptionInfo;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** What an import leaves out, and when that is an error instead. */
record SkippedDeclarations(ImportEvaluation current, List<InstalledImport> replaced) {
  private static final Pattern FIRST_ERROR =
      Pattern.compile("(?m)^(?:(.+?:\\d+):\\d+: )?error: (.*)");

  static boolean isBroken(String reason) {
    return reason.startsWith(Declaration.Unusable.UNCOMPILED);
  }

  /** Refuses a name in {@code :only}, {@code :signatures} or {@code :statuses} that nothing has. */
  void requireAsked(Description description) {
    Map<String, Declaration> found = new HashMap<>();
    description
        .declarations()
        .forEach(declaration -> found.put("" + declaration.name(), declaration));
    ImportForm form = current.form;
    for (String name :
        Stream.of(
                form.selection().names(),
                form.signatures().keySet(),
                form.statuses().names(),
                form.borrows().names())
            .flatMap(Collection::stream)
            .toList()) {
      Declaration declaration = found.get(name);
      boolean signed = form.signatures().containsKey(name);
      if (declaration == null && !description.known().contains(name)) {
        List<String> known = description.known();
        String hint =
            known.isEmpty() ? "" : " Did you mean " + Suggestions.nearest(name, known) + "?";
        throw Failure.of(
                "unknown-declaration",
                "%s has no public declaration %s.%s".formatted(form.imported().label(), name, hint))
            .with("name", name)
            .build();
      }
      if (form.initialised().containsKey(name)) {
        if (declaration instanceof Declaration.Function) {
          throw notImportable(name, "is a function, and so takes a signature and not a type");
        }
      } else if (signed
          && (declaration instanceof Declaration.Constant
              || declaration instanceof Declaration.TypeName)) {
        throw notImportable(name, "is not a function, and so takes no signature");
      }
    }
  }

  /** Also leaves out what an earlier build of the same showed to be broken. */
  Bindings check(Bindings bindings) {
    Map<String, String> broken = new LinkedHashMap<>();
    String notes = new Cache().findNotes(entry(bindings));
    for (String line : notes == null ? List.<String>of() : notes.lines().toList()) {
      broken.put(line.substring(0, line.indexOf('\t')), line.substring(line.indexOf('\t') + 1));
    }
    broken.keySet().removeIf(this::isNeeded);
    for (Map.Entry<String, String> skip : bindings.skipped().entrySet()) {
      if (isBroken(skip.getValue()) && wasImported(skip.getKey())) {
        throw current.compileFailure(skip.getKey());
      }
    }
    requireInsisted(bindings, "");
    return bindings.skipping(broken);
  }

  void requireInsisted(Bindings bindings, String where) {
    bindings
        .skipped()
        .forEach(
            (name, reason) -> {
              if (current.form.insistsOn(name)) {
                throw notImportable(name + where, reason);
              }
            });
  }

  /** Finds all that do not build, at the cost of one build of the rest, which is then cached. */
  Bindings withoutBroken(Bindings bindings, Map<Binding, ImportedCall> calls) {
    Map<ZigFunction, String> sources = new LinkedHashMap<>();
    calls.forEach((binding, call) -> sources.put(call.function(), binding.source()));
    Map<String, String> broken = new LinkedHashMap<>();
    for (List<ZigFunction> rest = new ArrayList<>(sources.keySet()); !rest.isEmpty(); ) {
      LibrarySource source = new LibrarySource(rest, new LibrarySource.Setting(null, List.of()));
      try {
        Library library = new CachedBuilds().findOrBuild(source, Toolchain.get(source.version()));
        library.exports().forEach(export -> rest.remove(export.function()));
      } catch (ExceptionInfo e) {
        String name = String.valueOf(sources.get(rest.removeFirst()));
        if (!Failure.hasCode(e, "zig/compile-failed") || isNeeded(name)) {
          throw e;
        }
        broken.put(name, Declaration.Unusable.UNCOMPILED + firstError(e));
      }
    }
    StringBuilder notes = new StringBuilder();
    broken.forEach((name, reason) -> notes.append(name + "\t" + reason + "\n"));
    new Cache().publishNotes(entry(bindings), notes.toString());
    return bindings.skipping(broken);
  }

  /** A file is the user's own, so what is broken in it is likely a mistake. */
  void tell(Bindings bindings) {
    ImportSource imported = current.form.imported();
    bindings
        .skipped()
        .forEach(
            (name, reason) -> {
              if (isBroken(reason) && imported instanceof ImportSource.ZigFile) {
                Notices.say("Skipped " + name + " of " + imported.label() + ", which " + reason);
              }
            });
    boolean none =
        bindings.visible().stream().noneMatch(var -> var.kind() == Bindings.Kind.FUNCTION);
    if (none && bindings.skipped().containsValue(Header.UNDEFINED)) {
      Notices.say(
          "Nothing defines the functions of " + imported.label() + ". Give :c/link or :c/sources.");
    } else if (bindings.visible().isEmpty()) {
      Notices.say("Nothing is imported from " + imported.label() + ": " + whyNothing(bindings));
    }
  }

  private String whyNothing(Bindings bindings) {
    if (!bindings.skipped().isEmpty()) {
      Map.Entry<String, String> first = bindings.skipped().entrySet().iterator().next();
      return "all is skipped. For one, " + first.getKey() + " " + first.getValue() + ".";
    }
    Selection selection = current.form.selection();
    if (selection.only() != null || !selection.exclude().isEmpty()) {
      return ":only and :exclude leave no function, constant or type of data.";
    }
    String none = "it declares no function, constant or type of data";
    return current.foreignHeaders().isEmpty()
        ? none + "."
        : "%s itself. It includes the system's %s: add those that you want to :c/header."
            .formatted(none, String.join(", ", current.foreignHeaders()));
  }

  /** Its place is given if it is in a Zig file, and so is the same wherever the form stands. */
  private static String firstError(ExceptionInfo failure) {
    Matcher first = FIRST_ERROR.matcher(String.valueOf(Data.get(failure.getData(), "zig/stderr")));
    if (!first.find()) {
      return "";
    }
    String place = first.group(1) == null ? "" : first.group(1).replaceAll(".*[/\\\\]", "");
    return ": " + first.group(2) + (place.contains(".zig:") ? " (" + place + ")" : "");
  }

  /** An edit that breaks a function is a failure, and not a reason to drop it. */
  private boolean isNeeded(String name) {
    return current.form.insistsOn(name) || wasImported(name);
  }

  private boolean wasImported(String name) {
    return replaced.stream().anyMatch(earlier -> earlier.has(name));
  }

  private Cache.Entry entry(Bindings bindings) {
    String key = current.subject().probe(null).key() + Edn.print(bindings.toData());
    return new Cache.Entry("unbuilt", Digest.ofText(key), "");
  }

  private ExceptionInfo notImportable(String name, String reason) {
    return Failure.of(
            "not-importable",
            "Cannot import %s of %s: it %s."
                .formatted(name, current.form.imported().label(), reason))
        .with("name", name)
        .with("reason", reason)
        .build();
  }
}
