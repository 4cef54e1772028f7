package cljzig.defining.forms;

import cljzig.base.data.Data;
import cljzig.base.host.Interactive;
import cljzig.building.artifact.WrittenBody;
import cljzig.building.artifact.ZigFunction;
import cljzig.building.baked.BakedResources;
import cljzig.importing.binding.ImportedTypes;
import cljzig.model.analysis.Body;
import cljzig.model.namespace.Declarations;
import cljzig.model.namespace.NamespaceTypes;
import cljzig.model.options.Options;
import cljzig.model.signature.Signature;
import cljzig.model.signature.Spec;
import cljzig.model.signature.Specs;
import cljzig.model.source.OptionPaths;
import cljzig.model.source.Site;
import cljzig.model.syntax.Fragment;
import cljzig.model.syntax.ZigSource;
import cljzig.model.type.TypeScope;
import clojure.lang.IPersistentMap;
import clojure.lang.RT;
import clojure.lang.Symbol;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One arity of a {@code defnz} as it was evaluated: all that is needed to build it, now or again.
 *
 * @param signature without its comptime arguments
 * @param options the function's own, which are laid over the namespace's at each build
 * @param inferred null if the signature is written
 * @param aliases null unless the signature follows type aliases
 */
record WrittenArity(
    Site site,
    Symbol name,
    Signature signature,
    List<Signature.Argument> comptime,
    WrittenBody body,
    Options options,
    @Nullable InferredArity inferred,
    @Nullable AliasedSignature aliases) {

  /** With the comptime arguments, which callers pass last. */
  Signature wholeSignature() {
    List<Signature.Argument> all = new ArrayList<>(signature.arguments());
    all.addAll(comptime);
    return new Signature(all, signature.result());
  }

  /** Reads what {@link DefnzForm} expands to, once that is evaluated. */
  static List<WrittenArity> allOf(@Nullable Object expansion) {
    Site site = Site.fromData(Data.get(expansion, "site"));
    Symbol name = (Symbol) RT.get(expansion, Data.keyword("name"));
    List<Object> arities = Data.items(Data.get(expansion, "arities"));
    UnknownKeys stray = new UnknownKeys(site.namespace(), "the defnz " + name);
    stray.checkModules(Data.get(expansion, "options"));
    for (Object arity : arities) {
      stray.checkOptions(Data.get(arity, "body"));
    }
    Options attributes = OptionPaths.absolute(Options.of(Data.get(expansion, "options")), site);
    List<WrittenArity> written = new ArrayList<>();
    for (Object arity : arities) {
      Site own = Data.isSet(arity, "site") ? Site.fromData(Data.get(arity, "site")) : site;
      written.add(of(own, name, arity, attributes, arities.size() == 1));
    }
    return written;
  }

  private static WrittenArity of(
      Site site, Symbol name, Object arity, Options attributes, boolean alone) {
    Object body = Data.get(arity, "body");
    Options options =
        body instanceof IPersistentMap
            ? attributes.with(OptionPaths.absolute(Options.of(body), site))
            : attributes;
    if (!(body == null || body instanceof String || options.isSet("zig/file"))) {
      throw DefnzForm.malformed(
          name,
          "Its body must be a string or a {:zig/file ..} map, not " + Data.describe(body) + ".");
    }
    if (body == null && Data.isSet(arity, "computed")) {
      throw DefnzForm.malformed(name, "Its body evaluated to nil.");
    }
    WrittenBody written =
        body instanceof String text
            ? WrittenBody.inline(site, name, text)
            : WrittenBody.fromFile(site, name, options);
    if (written.missing() != null) {
      BakedResources.excuse(written.missing(), site.namespace());
    }
    if (Data.get(arity, "signature") == null) {
      return inferring(site, name, written, options);
    }
    Signature whole =
        Signature.parse(Data.get(arity, "signature")).withDefaults(Data.get(arity, "defaults"));
    Object aliased = Data.get(arity, "aliased");
    AliasedSignature aliases =
        aliased == null || !Interactive.isOn()
            ? null
            : new AliasedSignature(
                site.namespace(),
                Signature.parse(aliased).withDefaults(Data.get(arity, "defaults")));
    return alone && body instanceof String
        ? new WrittenArity(
            site,
            name,
            Comptime.runtimePart(whole),
            Comptime.arguments(whole),
            written,
            options,
            null,
            aliases)
        : new WrittenArity(site, name, whole, List.of(), written, options, null, aliases);
  }

  private static WrittenArity inferring(Site site, Symbol name, WrittenBody body, Options options) {
    Options all = Declarations.of(site.namespace()).options().with(options);
    InferredArity inferred = new InferredArity(site, name, all, body);
    Signature signature = Signature.parse(inferred.inferred().signature());
    return new WrittenArity(
        site, name, signature, List.of(), body.reflected(), options, inferred, null);
  }

  /** As its file is now; null unless its signature is inferred, and is another by now. */
  @Nullable WrittenArity inferredAgain() {
    if (inferred == null || body.missing() != null) {
      return null;
    }
    WrittenArity now = inferring(site, name, WrittenBody.fromFile(site, name, options), options);
    return now.inferred == null || now.inferred.inferred().equals(inferred.inferred()) ? null : now;
  }

  /** The contract, with the types and the {@code zig-deps} that the namespace has now. */
  Spec spec() {
    ZigSource source = body.body().source();
    Set<String> used =
        body.body() instanceof Body.Inline ? Fragment.whole(source).references() : Set.of();
    TypeScope scope =
        inferred == null
            ? NamespaceTypes.SCOPE
            : new ImportedTypes(
                site.namespace(), inferred.inferred().types(), NamespaceTypes.SCOPE);
    return Specs.build(site.namespace(), name, presentSignature(), scope, allOptions(), used);
  }

  private Signature presentSignature() {
    Signature edited = aliases == null ? null : aliases.ifEdited();
    if (edited == null) {
      return signature;
    }
    Signature present = comptime.isEmpty() ? edited : Comptime.runtimePart(edited);
    if (present.required() != signature.required()) {
      throw DefnzForm.malformed(name, "It would take other arguments. Evaluate its form again.");
    }
    return present;
  }

  WrittenArity with(WrittenBody other) {
    return new WrittenArity(site, name, signature, comptime, other, options, inferred, aliases);
  }

  Options allOptions() {
    return Declarations.of(site.namespace()).options().with(options);
  }

  /** With all that it reaches now. */
  ZigFunction function() {
    return new ZigFunction(
        site, this::spec, signature.required() + (signature.isVariadic() ? 1 : 0), body);
  }

  Symbol qualifiedName() {
    return Symbol.intern(site.namespace().toString(), name.getName());
  }
}
