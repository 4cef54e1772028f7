package cljzig.importing.binding;

import static cljzig.importing.binding.TypeMapper.form;

import cljzig.base.data.Data;
import cljzig.importing.reflect.Container;
import cljzig.importing.reflect.Declaration;
import cljzig.importing.reflect.Header;
import cljzig.importing.reflect.ZigType;
import cljzig.importing.reflect.ZigType.Named;
import cljzig.importing.reflect.ZigType.Pointer;
import cljzig.model.analysis.Prototype;
import cljzig.model.type.Names;
import clojure.lang.IPersistentVector;
import clojure.lang.Symbol;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Works out the signature of one function of an import. */
final class ImportedFunction {
  /** {@code shim} is what to call in place of the function, if anything. */
  record Bound(IPersistentVector signature, @Nullable Shim shim) {}

  private final Declaration.Function function;
  private final ImportRequest request;
  private final TypeTable types;
  private final TypeMapper forms;
  private final Lifetimes lifetimes;
  private final TypePosition place;
  private final @Nullable CArrays arrays;
  private final List<String> names = new ArrayList<>();
  private final List<Object> parameters = new ArrayList<>();
  private final List<Integer> updated = new ArrayList<>();

  ImportedFunction(Declaration.Function function, ImportRequest request, TypeTable types) {
    this(function, request, types, false);
  }

  /** {@code arraysForOuts} has a header's {@code T **} take an array, and not give a value. */
  ImportedFunction(
      Declaration.Function function,
      ImportRequest request,
      TypeTable types,
      boolean arraysForOuts) {
    Header.Callee callee = types.calleeOf(function.name());
    this.arrays = callee == null ? null : new CArrays(callee, types.forms(), arraysForOuts);
    this.function = function;
    this.request = request;
    this.types = types;
    this.forms = types.forms();
    this.lifetimes = new Lifetimes(function.type(), types);
    String hint = ClojureNames.capitalised(function.name().toString());
    this.place = TypePosition.ofValue(request.expressionOf(function.name()), hint);
  }

  Bound bind(PartialSignature given) {
    given.requireKnownNames(function);
    Signatures.requireCallable(function.type());
    List<ZigType> taken = function.type().parameters();
    for (ZigType type : taken) {
      Object form = given.parameter(function.prototype(), names.size());
      if (form == null) {
        form = Signatures.saying("takes", () -> parameter(names.size(), type));
        form = arrays == null && lifetimes.hasHandles() ? Signatures.lasting(form) : form;
      }
      parameters.add(form);
      addName(ClojureNames.ofParameter(function.prototype().parameter(names.size()).name()));
    }
    Object written = given.result();
    Object result = written == null ? Signatures.saying("returns", this::result) : fitted(written);
    boolean isMarked = Signatures.saysWhoFrees(written);
    boolean borrows = request.borrows().includes(function.name());
    if (arrays != null) {
      requireNoFreeing();
      String callee = request.expressionOf(function.name());
      Shim shim = arrays.shim(callee, request.root() + "_checked_" + function.name(), names);
      Object marked =
          lifetimes.returnsBuffers() && !isMarked ? Signatures.borrowed(result) : result;
      return new Bound(Signatures.of(names, parameters, marked, null), shim);
    }
    lifetimes.requireNoMoves();
    if (!borrows && request.lengths().find(function.name().toString()) == null) {
      lifetimes.requireCopyable();
    }
    for (int index : updated) {
      addName(names.get(index) + "-after");
      parameters.add(
          form("out", form("borrowed", ((IPersistentVector) parameters.get(index)).peek())));
    }
    return new Bound(
        Signatures.of(
            names,
            parameters,
            isMarked ? result : Signatures.marked(result, this::mark),
            !lifetimes.needsRegion()
                ? null
                : borrows ? Signatures.BORROWING_REGION : Signatures.REGION),
        updated.isEmpty()
            ? null
            : Shim.ofFunction(request.root(), function.name(), taken.size(), updated));
  }

  /** The type of the handle that it returns, if the caller is to close that. */
  @Nullable Named ownedResult() {
    ZigType result = function.type().result().present();
    return Lifetimes.target(result) instanceof Named type
            && forms.isHandle(result)
            && (result instanceof Named || closerOf(type) != null)
        ? type
        : null;
  }

  /** The name of the method that closes what a factory has made. */
  private @Nullable String closerOf(Named type) {
    Container container = Objects.requireNonNull(types.container(type));
    if (!lifetimes.isFactory()) {
      return null;
    }
    return container.hasDestroy() ? "destroy" : container.hasDeinit() ? "deinit" : null;
  }

  private Object parameter(int index, ZigType type) {
    Prototype.Parameter written = function.prototype().parameter(index);
    TypePosition own = place.parameter(index, written.name(), false);
    if (request.ofHeader() && type.toString().contains("va_list")) {
      throw UnbindableException.of("a va_list");
    }
    Object array = arrays == null ? null : arrays.formOf(index, type, own);
    if (array != null) {
      return array;
    }
    if (request.ofHeader() && CPointerMapper.takesBytes(type)) {
      return form("nilable", TypeMapper.STRING);
    }
    if (type instanceof Pointer(var size, boolean constant, _, Named target)
        && size == ZigType.Size.ONE
        && !constant
        && !forms.isHandle(type)
        && !types.kinds().isFlat(target)) {
      updated.add(index);
      return TypeMapper.indirect("ptr", true, forms.of(target, own));
    }
    if (type
            instanceof
            Pointer(
                var size,
                boolean constant,
                _,
                ZigType.Array(_, boolean ends, ZigType.Primitive element))
        && size == ZigType.Size.ONE
        && !constant
        && !ends) {
      // As a digest is written. Its length is checked in the call.
      return form("slice", forms.of(element, own.element()));
    }
    return forms.of(type, own);
  }

  /** A result's type may be given without the error union and the optional around it. */
  private Object fitted(Object written) {
    if (Signatures.is(written, "error-union")) {
      return written;
    }
    ZigType type = function.type().result();
    ZigType payload = type instanceof ZigType.Fallible fallible ? fallible.payload() : type;
    Object form =
        payload instanceof ZigType.Optional && !Signatures.mentions(written, "nilable", "optional")
            ? form("nilable", written)
            : written;
    return payload.equals(type) ? form : form("error-union", Symbol.intern("anyerror"), form);
  }

  private Object result() {
    ZigType type = function.type().result();
    if (request.ofHeader() && CPointerMapper.pointsToBytes(type)) {
      return form("optional", forms.unbounded((Pointer) type, place.result(false)));
    }
    return forms.of(type, place.result(false));
  }

  private Object mark(Object result) {
    Named owned = ownedResult();
    if (owned != null && function.type().result().present() instanceof Pointer) {
      String closer =
          Names.identifier(Objects.requireNonNull(types.nameOf(owned))) + "." + closerOf(owned);
      Object handle =
          form("owned", form("handle", types.tag(owned, place)), Data.map("free", closer));
      return Signatures.is(result, "optional") ? form("nilable", handle) : handle;
    }
    return lifetimes.returnsBuffers() ? Signatures.borrowed(result) : result;
  }

  /** Nothing tells whether C frees an argument, so this errs towards leaving a function out. */
  private void requireNoFreeing() {
    boolean frees = ClojureNames.hasWord(function.name().last(), "free|realloc|dealloc|destroy");
    if (frees && lifetimes.takesBuffers()) {
      throw UnbindableException.ofOwnership(
          "would free an argument, which is a copy that the call owns");
    }
  }

  private void addName(String written) {
    String name = written.isEmpty() ? "arg" + (names.size() + 1) : written;
    while (names.contains(name)) {
      name += "_";
    }
    names.add(name);
  }
}
