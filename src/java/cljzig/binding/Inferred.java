package cljzig.binding;

import cljzig.codegen.Prototype;
import cljzig.contract.Data;
import cljzig.contract.Failure;
import cljzig.contract.Scalar;
import cljzig.reflect.Declaration;
import cljzig.reflect.Description;
import cljzig.reflect.ZigType;
import cljzig.reflect.ZigType.Named;
import cljzig.reflect.ZigType.Pointer;
import clojure.lang.IPersistentMap;
import clojure.lang.IPersistentVector;
import clojure.lang.Keyword;
import clojure.lang.Symbol;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

/**
 * The signature of a {@code defnz} that has none written, and the types of its file that it names.
 * It differs from an import's where released programs have to keep the signatures that they had.
 */
public record Inferred(IPersistentVector signature, Map<String, OwnType> types) {

  /**
   * What the text and the namespace add to the description.
   *
   * @param isDeclared whether a name is a type that Clojure has declared
   * @param isChanged whether a pointer to the type of that name may be mutable anywhere
   */
  public record Context(Predicate<String> isDeclared, Predicate<String> isChanged) {}

  /** The description has each name that the function's prototype uses. */
  public static Inferred of(
      Declaration.Function function, Description description, Context context) {
    Vocabulary types = new Vocabulary(description, context);
    try {
      return new Inferred(signature(function, types), types.declared());
    } catch (Refusal refusal) {
      String name = function.name().toString();
      throw Failure.of(
              refusal.code,
              "Cannot infer a signature for `%s`: it %s. Write the signature%s."
                  .formatted(
                      function.prototype().text(),
                      refusal.getMessage(),
                      refusal.code.equals("contract-policy-needed")
                          ? ", with :owned, :borrowed or :handle"
                          : ""))
          .with("name", name)
          .with("ret", function.prototype().result().replaceFirst("^[^!]*!", ""))
          .build();
    }
  }

  public static Inferred fromData(Object data) {
    Map<String, OwnType> types = new LinkedHashMap<>();
    for (Object item : Data.items(Data.get(data, "types"))) {
      OwnType type = new OwnType((IPersistentMap) item);
      types.put(type.name(), type);
    }
    return new Inferred(Data.vectorOf(Data.items(Data.get(data, "signature"))), types);
  }

  public IPersistentMap toData() {
    return Data.map(
        "signature",
        signature,
        "types",
        Data.vectorOf(types.values().stream().map(OwnType::data).toList()));
  }

  private static IPersistentVector signature(Declaration.Function function, Vocabulary types) {
    Signatures.requireCallable(function.type());
    Prototype prototype = function.prototype();
    Place place =
        Place.ofValue(function.name().under(""), ClojureNames.capitalised(function.name().last()));
    List<String> names = new ArrayList<>();
    List<Object> parameters = new ArrayList<>();
    for (ZigType type : function.type().parameters()) {
      int index = names.size();
      names.add(prototype.parameter(index).name());
      Place own = place.parameter(index, names.getLast(), false);
      parameters.add(Signatures.saying("takes", () -> types.forms().of(type, own)));
    }
    ZigType result = function.type().result();
    Object form = Signatures.saying("returns", () -> types.forms().of(result, place.result(false)));
    Lifetimes lifetimes = new Lifetimes(function, types);
    List<ZigType> taken = function.type().parameters();
    if (taken.contains(ZigType.Standard.ALLOCATOR)
        && taken.stream().anyMatch(types::isOnlyCalledHandle)) {
      throw Refusal.ofOwnership(
          "takes an allocator, and a handle whose type does not say whose memory it is");
    }
    Lifetimes.Memory memory = lifetimes.memory();
    lifetimes.requireNoMoves();
    if (result.present() instanceof Named && types.forms().isHandle(result)) {
      Lifetimes.Keeping keeping = lifetimes.keeping();
      if (keeping.keeper() == Lifetimes.RESULT && !keeping.parameters().isEmpty()) {
        throw Refusal.ofOwnership("returns a handle that may keep an argument, as importz allows");
      }
    }
    return Signatures.of(
        names,
        parameters,
        Signatures.marked(form, payload -> mark(payload, result, lifetimes, types)),
        memory);
  }

  private static Object mark(Object form, ZigType result, Lifetimes lifetimes, Vocabulary types) {
    Lifetimes.Memory memory = lifetimes.memory();
    ZigType payload = result instanceof ZigType.Fallible fallible ? fallible.payload() : result;
    if (result.present() instanceof Pointer pointer) {
      boolean text = pointer.target().equals(ZigType.U8) && pointer.terminated();
      if (text && memory == Lifetimes.Memory.NONE) {
        return payload.equals(pointer) ? Forms.C_STRING : Forms.form("nilable", Forms.C_STRING);
      }
      boolean unmarked = pointer.size() == ZigType.Size.SLICE || Signatures.is(form, "ptr");
      if (types.forms().isHandle(pointer) || (unmarked && memory == Lifetimes.Memory.NONE)) {
        throw Refusal.ofOwnership("does not say who frees its result");
      }
    }
    if (!lifetimes.returnsBuffers()) {
      return form;
    }
    boolean released = types.holdings().of(payload).stream().noneMatch(types::isNew);
    return memory == Lifetimes.Memory.HEAP || (released && !form.toString().contains("c-string"))
        ? Signatures.owned(form)
        : Signatures.borrowed(form);
  }

  /** Calls things what the prototype calls them. */
  private static final class Vocabulary extends TypeTable {
    private final Context context;
    private final Map<ZigType, String> written = new HashMap<>();
    private final Set<ZigType> declared = new HashSet<>();

    Vocabulary(Description description, Context context) {
      super(description, "", context.isDeclared());
      this.context = context;
      for (Declaration declaration : description.declarations()) {
        if (declaration instanceof Declaration.TypeName(var name, ZigType type, _)) {
          written.putIfAbsent(type, name.toString());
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

    /** Whether it is a handle by the first release's rule, and not by what it holds. */
    boolean isOnlyCalledHandle(ZigType type) {
      return forms().isHandle(type)
          && !(Lifetimes.target(type) instanceof Named named && isHandle(named));
    }

    /** Whether the first release had no signature for a result with this type in it. */
    boolean isNew(ZigType type) {
      return type instanceof ZigType.Tuple || (type instanceof Named && !declared.contains(type));
    }

    @Override
    public boolean isHandle(Named type, boolean constant) {
      String name = written.get(type);
      return !declared.contains(type)
          && (isHandle(type) || (name != null && (!constant || context.isChanged().test(name))));
    }

    @Override
    public Symbol tag(Named type, Place place) {
      if (!written.containsKey(type)) {
        throw new Refusal(
            "unsupported-handle",
            "a handle whose type needs a name, as in `const T = " + type.name() + ";`");
      }
      return Symbol.intern(null, written.get(type));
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
    public Symbol errors(ZigType.Errors errors) {
      String name = written.getOrDefault(errors, "anyerror");
      return Symbol.intern(null, name.contains(".") ? "anyerror" : name);
    }
  }
}
