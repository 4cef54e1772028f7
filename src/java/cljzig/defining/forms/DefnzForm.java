package cljzig.defining.forms;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import cljzig.building.artifact.WrittenBody;
import cljzig.building.baked.BakedResources;
import cljzig.model.analysis.Prototype;
import cljzig.model.namespace.NamespaceTypes;
import cljzig.model.options.Options;
import cljzig.model.signature.Signature;
import cljzig.model.signature.Specs;
import cljzig.model.source.Site;
import cljzig.model.source.SourceFiles;
import cljzig.model.syntax.ZigSource;
import clojure.lang.ExceptionInfo;
import clojure.lang.IPersistentMap;
import clojure.lang.IPersistentVector;
import clojure.lang.ISeq;
import clojure.lang.RT;
import clojure.lang.Symbol;
import clojure.lang.Var;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Parses and validates a {@code defnz} form, at macroexpansion. */
public final class DefnzForm {
  /** One arity. {@code body} is a form to evaluate, or null if the function is bodyless. */
  private record Written(Signature signature, @Nullable Object body, Site site) {}

  private final Site site;
  private final Symbol name;
  private final List<@Nullable Object> rest;
  private final @Nullable Object doc;
  private final @Nullable Object attributes;

  private DefnzForm(Site site, Symbol name, List<Object> forms) {
    this.site = site;
    this.name = Symbol.intern(null, name.getName());
    this.rest = new ArrayList<>(forms);
    this.doc = take(String.class);
    this.attributes = take(IPersistentMap.class);
  }

  /**
   * A map form, in which all but the bodies and the options is quoted, for {@link
   * FunctionDefinition}.
   */
  public static IPersistentMap expand(ISeq form) {
    return expand(Site.of(form), form);
  }

  static IPersistentMap expand(Site site, ISeq form) {
    if (!(RT.second(form) instanceof Symbol name)) {
      throw Failure.of(
              "malformed-defnz",
              "A defnz starts with a name, not " + Data.describe(RT.second(form)) + ".")
          .build();
    }
    return new DefnzForm(site, name, Data.items(RT.next(form.next()))).expand();
  }

  static ExceptionInfo malformed(Symbol name, String complaint) {
    return refusal("malformed-defnz", name, complaint);
  }

  static Object quote(@Nullable Object form) {
    return RT.list(Symbol.intern("quote"), form);
  }

  private IPersistentMap expand() {
    Options.requireKnownKeys(attributes);
    new UnknownKeys(site.namespace(), "the defnz " + name).checkAttributes(attributes);
    if (Data.get(attributes, "zig/file") != null) {
      throw refusal(
          "ambiguous-body-form", name, "{:zig/file ..} is a body, and goes after the signature.");
    }
    if (rest.isEmpty()) {
      return expandInferred();
    }
    List<Written> arities =
        rest.getFirst() instanceof ISeq ? severalArities() : List.of(oneArity());
    List<Object> expanded = new ArrayList<>();
    List<Object> arglists = new ArrayList<>();
    for (Written arity : arities) {
      Signature signature = validated(arity, arities.size() == 1);
      arglists.add(signature.arglist());
      expanded.add(
          Data.map(
              "site",
              expanded.isEmpty() ? null : quote(arity.site().toData()),
              "signature",
              quote(signature.form()),
              "aliased",
              hasAliases(arity.signature()) ? quote(arity.signature().form()) : null,
              "defaults",
              signature.defaults(),
              "body",
              arity.body(),
              "computed",
              (arity.body() instanceof Symbol || arity.body() instanceof ISeq) ? true : null));
    }
    requireDistinctCounts(arities);
    return expansion(
        expanded, arglists.size() == 1 ? RT.list(arglists.getFirst()) : Data.vectorOf(arglists));
  }

  private IPersistentMap expansion(List<Object> arities, @Nullable Object arglists) {
    return Data.map(
        "site", quote(site.toData()),
        "name", quote(name),
        "meta",
            quote(Data.assoc(Data.merge(Data.map("doc", doc), attributes), "arglists", arglists)),
        "options", Options.select(attributes),
        "arities", Data.vectorOf(arities));
  }

  private Written oneArity() {
    if (rest.size() > 2) {
      throw malformed(name, "Nothing may follow its body.");
    }
    Object body = rest.size() == 2 ? body(rest.getLast()) : null;
    return new Written(Signature.parse(rest.getFirst()), body, site);
  }

  private List<Written> severalArities() {
    List<Written> arities = new ArrayList<>();
    for (Object arity : rest) {
      if (!(arity instanceof ISeq)
          || RT.count(arity) != 2
          || !(RT.first(arity) instanceof IPersistentVector)) {
        throw malformed(name, "Each of several arities is written ([signature] body).");
      }
      Object body = body(RT.second(arity));
      // The first keeps the whole form's site, which is where LookAhead starts to read.
      Site own = arities.isEmpty() ? site : site.at(arity);
      arities.add(new Written(Signature.parse(RT.first(arity)), body, own));
    }
    return arities;
  }

  private Object body(@Nullable Object form) {
    if (form instanceof String || form instanceof Symbol || form instanceof ISeq) {
      return form;
    }
    if (form instanceof IPersistentMap && Data.get(form, "zig/file") != null) {
      Options.requireKnownKeys(form);
      return form;
    }
    throw malformed(
        name,
        "Its body must be a string, a {:zig/file ..} map or an expression for one, not "
            + Data.describe(form)
            + ".");
  }

  /** Its signature is inferred when it is evaluated, as that takes the values of its options. */
  private IPersistentMap expandInferred() {
    Object entry = Data.get(attributes, "zig/fn");
    try {
      ZigSource file = WrittenBody.namespaceFile(site, new SourceFiles());
      if (entry == null || entry instanceof String) {
        Prototype.named(file, WrittenBody.entry(name, Options.of(Data.map("zig/fn", entry))));
      }
    } catch (ExceptionInfo e) {
      BakedResources.excuse(e, site.namespace());
    }
    return expansion(List.of(Data.map("site", quote(site.toData()))), null);
  }

  /** The signature with its aliases replaced, once it is known to make a spec. */
  private Signature validated(Written arity, boolean alone) {
    Signature signature;
    Signature checked;
    try {
      signature = arity.signature().expand(new NamespaceTypes.Aliases(site.namespace()));
      boolean inline = alone && arity.body() != null && !(arity.body() instanceof IPersistentMap);
      checked =
          inline && !Comptime.arguments(signature).isEmpty()
              ? Comptime.runtimePart(signature)
              : signature;
    } catch (ExceptionInfo e) {
      throw Failure.within("In " + site.namespace() + "/" + name + ": ", e)
          .with("fn", name)
          .build();
    }
    Specs.build(site.namespace(), name, checked, NamespaceTypes.EXPANDING, Options.NONE, Set.of());
    return signature;
  }

  private boolean hasAliases(Signature signature) {
    List<Var> used = new ArrayList<>();
    signature.expand(new NamespaceTypes.Aliases(site.namespace(), used::add));
    return !used.isEmpty();
  }

  private void requireDistinctCounts(List<Written> arities) {
    Set<Integer> counts = new HashSet<>();
    for (Written arity : arities) {
      if (!counts.add(arity.signature().isVariadic() ? -1 : arity.signature().required())) {
        throw refusal(
            "duplicate-arity", name, "Two of its arities take the same number of arguments.");
      }
    }
  }

  private @Nullable Object take(Class<?> type) {
    return !rest.isEmpty() && type.isInstance(rest.getFirst()) ? rest.removeFirst() : null;
  }

  private static ExceptionInfo refusal(String code, Symbol name, String complaint) {
    return Failure.of(code, "The defnz " + name + " is malformed. " + complaint)
        .with("var", name)
        .build();
  }
}
