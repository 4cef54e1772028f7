package cljzig.binding;

import cljzig.codegen.Prototype;
import cljzig.contract.Data;
import cljzig.contract.Failure;
import cljzig.reflect.Declaration;
import cljzig.reflect.Description;
import cljzig.reflect.ZigType;
import cljzig.reflect.ZigType.Named;
import cljzig.reflect.ZigType.Pointer;
import cljzig.reflect.ZigType.Primitive;
import clojure.lang.IPersistentMap;
import clojure.lang.IPersistentVector;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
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
    WrittenTypes types = new WrittenTypes(description, function.prototype(), context);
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

  private static IPersistentVector signature(Declaration.Function function, WrittenTypes types) {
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
      String written = prototype.parameter(index).type();
      parameters.add(Signatures.saying("takes", () -> types.parameter(type, written, own)));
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

  private static Object mark(Object form, ZigType result, Lifetimes lifetimes, WrittenTypes types) {
    Lifetimes.Memory memory = lifetimes.memory();
    ZigType payload = result instanceof ZigType.Fallible fallible ? fallible.payload() : result;
    if (result.present() instanceof Pointer pointer) {
      boolean text = pointer.target().equals(Primitive.U8) && pointer.terminated();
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
    return memory == Lifetimes.Memory.HEAP || !types.isNew(payload)
        ? Signatures.owned(form)
        : Signatures.borrowed(form);
  }
}
