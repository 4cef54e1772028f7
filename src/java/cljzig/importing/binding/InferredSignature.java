package cljzig.importing.binding;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import cljzig.importing.reflect.Declaration;
import cljzig.importing.reflect.Description;
import cljzig.importing.reflect.ZigType;
import cljzig.importing.reflect.ZigType.Pointer;
import cljzig.importing.reflect.ZigType.Primitive;
import cljzig.model.analysis.Prototype;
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
public record InferredSignature(IPersistentVector signature, Map<String, ImportedType> types) {

  /**
   * What the text and the namespace add to the description.
   *
   * @param isDeclared whether a name is a type that Clojure has declared
   * @param isChanged whether a pointer to the type of that name may be mutable anywhere
   */
  public record Context(Predicate<String> isDeclared, Predicate<String> isChanged) {}

  /** The description has each name that the function's prototype uses. */
  public static InferredSignature of(
      Declaration.Function function, Description description, Context context) {
    WrittenTypes types = new WrittenTypes(description, function.prototype(), context);
    try {
      return new InferredSignature(signature(function, types), types.declared());
    } catch (UnbindableException refusal) {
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

  public static InferredSignature fromData(Object data) {
    Map<String, ImportedType> types = new LinkedHashMap<>();
    for (Object item : Data.items(Data.get(data, "types"))) {
      ImportedType type = new ImportedType((IPersistentMap) item);
      types.put(type.name(), type);
    }
    return new InferredSignature(Data.vectorOf(Data.items(Data.get(data, "signature"))), types);
  }

  public IPersistentMap toData() {
    return Data.map(
        "signature",
        signature,
        "types",
        Data.vectorOf(types.values().stream().map(ImportedType::data).toList()));
  }

  private static IPersistentVector signature(Declaration.Function function, WrittenTypes types) {
    Signatures.requireCallable(function.type());
    Prototype prototype = function.prototype();
    TypePosition place =
        TypePosition.ofValue(
            function.name().under(""), ClojureNames.capitalised(function.name().last()));
    List<String> names = new ArrayList<>();
    List<Object> parameters = new ArrayList<>();
    for (ZigType type : function.type().parameters()) {
      int index = names.size();
      names.add(prototype.parameter(index).name());
      TypePosition own = place.parameter(index, names.getLast(), false);
      String written = prototype.parameter(index).type();
      parameters.add(Signatures.saying("takes", () -> types.parameter(type, written, own)));
    }
    ZigType result = function.type().result();
    Object form = Signatures.saying("returns", () -> types.forms().of(result, place.result(false)));
    Lifetimes lifetimes = new Lifetimes(function.type(), types);
    List<ZigType> taken = function.type().parameters();
    if (taken.contains(ZigType.Standard.ALLOCATOR)
        && taken.stream().anyMatch(types::isOnlyCalledHandle)) {
      throw UnbindableException.ofOwnership(
          "takes an allocator, and a handle whose type does not say whose memory it is");
    }
    lifetimes.requireNoMoves();
    if (lifetimes.hasHandles()) {
      parameters.replaceAll(Signatures::lasting);
    }
    // A result that is freed may not point into a region.
    boolean frees = lifetimes.returnsBuffers() && isOwned(result, lifetimes, types);
    return Signatures.of(
        names,
        parameters,
        Signatures.marked(form, payload -> mark(payload, result, lifetimes, types)),
        lifetimes.needsRegion() && !frees ? Signatures.REGION : null);
  }

  private static boolean isOwned(ZigType result, Lifetimes lifetimes, WrittenTypes types) {
    return !types.isNew(result) && !(lifetimes.allocates() && lifetimes.hasHandles());
  }

  private static Object mark(Object form, ZigType result, Lifetimes lifetimes, WrittenTypes types) {
    ZigType payload = result instanceof ZigType.Fallible fallible ? fallible.payload() : result;
    if (result.present() instanceof Pointer pointer) {
      boolean text = pointer.target().equals(Primitive.U8) && pointer.terminated();
      if (text && !lifetimes.allocates()) {
        return payload.equals(pointer)
            ? TypeMapper.C_STRING
            : TypeMapper.form("nilable", TypeMapper.C_STRING);
      }
      boolean unmarked = pointer.size() == ZigType.Size.SLICE || Signatures.is(form, "ptr");
      if (types.forms().isHandle(pointer) || (unmarked && !lifetimes.allocates())) {
        throw UnbindableException.ofOwnership("does not say who frees its result");
      }
    }
    if (!lifetimes.returnsBuffers()) {
      return form;
    }
    return isOwned(result, lifetimes, types) ? Signatures.owned(form) : Signatures.borrowed(form);
  }
}
