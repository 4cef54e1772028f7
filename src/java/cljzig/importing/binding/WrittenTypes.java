package cljzig.importing.binding;

import cljzig.importing.reflect.Declaration;
import cljzig.importing.reflect.Description;
import cljzig.importing.reflect.ZigType;
import cljzig.importing.reflect.ZigType.Named;
import cljzig.importing.reflect.ZigType.Pointer;
import cljzig.model.analysis.Prototype;
import cljzig.model.type.Scalar;
import clojure.lang.Keyword;
import clojure.lang.Symbol;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

/** Calls things what an inferred function's prototype calls them. */
final class WrittenTypes extends TypeTable {
  private final InferredSignature.Context context;
  private final Map<ZigType, String> written = new HashMap<>();
  private final Map<String, ZigType> aliases = new HashMap<>();
  private final Set<ZigType> declared = new HashSet<>();

  WrittenTypes(Description description, Prototype prototype, InferredSignature.Context context) {
    super(description, "", context.isDeclared());
    this.context = context;
    for (Declaration declaration : description.declarations()) {
      if (declaration instanceof Declaration.TypeName(var name, ZigType type, _)) {
        aliases.put(name.toString(), type);
        if (prototype.names().contains(name.toString()) || !written.containsKey(type)) {
          written.put(type, name.toString());
        }
        if (type instanceof Named named && context.isDeclared().test(name.toString())) {
          declared.add(type);
          reuse(named, name.toString());
          kinds().takeAsData(named);
        }
      }
    }
    for (Declaration declaration : description.declarations()) {
      if (declaration instanceof Declaration.TypeName(var name, Named type, _)) {
        name(type, name.last(), name.under(""));
      }
    }
  }

  /** A mutable pointer to a name of the file's is a handle, whatever that name stands for. */
  Object parameter(ZigType type, String text, TypePosition place) {
    String target = text.replaceFirst("^\\??\\s*\\*\\s*", "");
    ZigType meant = target.equals(text) ? null : aliases.get(target);
    if (meant == null || meant instanceof Named || meant instanceof ZigType.Standard) {
      return forms().of(type, place);
    }
    Object handle = TypeMapper.form("handle", Symbol.intern(null, target));
    return type instanceof ZigType.Optional ? TypeMapper.form("optional", handle) : handle;
  }

  /** Whether it is a handle by the first release's rule, and not by what it holds. */
  boolean isOnlyCalledHandle(ZigType type) {
    return forms().isHandle(type)
        && !(Lifetimes.target(type) instanceof Named named && isHandle(named));
  }

  /** Whether the first release had no signature for a result with this type in it. */
  boolean isNew(ZigType type) {
    return type instanceof ZigType.Tuple
        || (type instanceof Named && !declared.contains(type))
        || (type instanceof Pointer pointer
            && (pointer.size() == ZigType.Size.MANY || pointer.size() == ZigType.Size.C))
        || type.parts().stream().anyMatch(this::isNew);
  }

  @Override
  public boolean isHandle(Named type, boolean constant) {
    String name = written.get(type);
    return !declared.contains(type)
        && (isHandle(type) || (name != null && (!constant || context.isChanged().test(name))));
  }

  @Override
  public Symbol tag(Named type, TypePosition place) {
    if (!written.containsKey(type)) {
      throw new UnbindableException(
          "unsupported-handle",
          "a handle whose type needs a name, as in `const T = " + type.unnumbered().name() + ";`");
    }
    return Symbol.intern(null, written.get(type));
  }

  /** Whoever wrote the function can give its result a length. */
  @Override
  public Symbol pointee(ZigType target, TypePosition place) {
    if (place.depth() == TypePosition.Depth.CALLBACK) {
      return Symbol.intern("anyopaque");
    }
    throw UnbindableException.ofOwnership("a pointer with no length");
  }

  @Override
  public Keyword scalar(Scalar scalar) {
    return switch (scalar.zigName()) {
      case "c_int" -> Scalar.I32.keyword();
      case "c_uint" -> Scalar.U32.keyword();
      default -> scalar.keyword();
    };
  }

  @Override
  public Symbol errors(ZigType.Errors errors, TypePosition place) {
    String name = written.getOrDefault(errors, "anyerror");
    return Symbol.intern(null, name.contains(".") && place.isResult() ? "anyerror" : name);
  }
}
