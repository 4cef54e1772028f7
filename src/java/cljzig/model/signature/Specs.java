package cljzig.model.signature;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import cljzig.model.options.Options;
import cljzig.model.signature.Spec.ArgumentSource;
import cljzig.model.signature.Spec.Parameter;
import cljzig.model.type.Composite;
import cljzig.model.type.Names;
import cljzig.model.type.Resolver;
import cljzig.model.type.Scalar;
import cljzig.model.type.Type;
import cljzig.model.type.TypeDeclarations;
import cljzig.model.type.TypeForm;
import cljzig.model.type.TypeForms;
import cljzig.model.type.TypeScope;
import cljzig.model.type.Types;
import clojure.lang.ExceptionInfo;
import clojure.lang.IPersistentMap;
import clojure.lang.Keyword;
import clojure.lang.PersistentArrayMap;
import clojure.lang.RT;
import clojure.lang.Symbol;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Validates a signature against the types in scope, and makes its {@link Spec}. */
public final class Specs {
  /** A slice takes two of the 126 or so words that the JVM can pass to a native function. */
  public static final int MAX_PARAMETERS = 56;

  private record Slot(Symbol binding, TypeForm form, @Nullable Type known, ArgumentSource source) {}

  private final Symbol namespace;
  private final Symbol name;
  private final Resolver resolver;
  private final Options options;
  private final List<Slot> slots = new ArrayList<>();

  private Specs(Symbol namespace, Symbol name, TypeScope scope, Options options) {
    this.namespace = namespace;
    this.name = name;
    this.resolver = new Resolver(namespace, scope);
    this.options = options;
  }

  /**
   * Makes the spec.
   *
   * @param used the names that the body uses: an {@code :as} map is passed only if it is among them
   */
  public static Spec build(
      Symbol namespace,
      Symbol name,
      Signature signature,
      TypeScope scope,
      Options options,
      Set<String> used) {
    try {
      return new Specs(namespace, name, scope, options).build(signature, used);
    } catch (ExceptionInfo e) {
      Symbol qualified = Symbol.intern(namespace.toString(), name.getName());
      throw Failure.within("In " + qualified + ": ", e)
          .with("var", qualified)
          .with("signature", signature.shown())
          .build();
    }
  }

  private Spec build(Signature signature, Set<String> used) {
    int index = 0;
    for (Signature.Argument argument : signature.arguments()) {
      if (argument.binding() instanceof IPersistentMap binding) {
        destructure(Destructuring.parse(binding), argument.type(), index, used);
      } else {
        ArgumentSource source =
            argument.rest() ? new ArgumentSource.Rest(index) : new ArgumentSource.Argument(index);
        slots.add(
            new Slot(
                (Symbol) argument.binding(),
                TypeForms.parse(argument.wholeType()),
                null,
                argument.isPassed() ? source : new ArgumentSource.None()));
      }
      index += argument.isPassed() ? 1 : 0;
    }
    TypeForm resultForm = TypeForms.parse(signature.result());
    for (Slot slot : slots) {
      if (slot.known() == null) {
        resolver.requireNames(slot.form());
      }
    }
    resolver.requireNames(resultForm);

    String symbol = options.text("zig/symbol");
    List<Parameter> parameters = parameters();
    Spec spec =
        new Spec(
            namespace,
            name,
            signature.shown(),
            symbol == null ? Names.exported(namespace, name) : symbol,
            parameters,
            resultForm,
            Spec.resultOf(resolver.result(resultForm), parameters),
            options);
    checkSegments(spec);
    checkCombinations(spec);
    return spec;
  }

  private List<Parameter> parameters() {
    if (slots.size() > MAX_PARAMETERS) {
      throw Failure.of(
              "too-many-parameters",
              "A function takes at most %d parameters, not %d. Gather some in a struct."
                  .formatted(MAX_PARAMETERS, slots.size()))
          .build();
    }
    List<Parameter> parameters = new ArrayList<>();
    List<Symbol> bindings = new ArrayList<>();
    for (Slot slot : slots) {
      if (Names.plain(slot.binding()).startsWith("__")) {
        throw Failure.of(
                "reserved-binding",
                "Names that start with __ are the wrapper's: " + slot.binding() + ".")
            .with("binding", slot.binding())
            .build();
      }
      Type type = slot.known() != null ? slot.known() : resolver.parameter(slot.form());
      parameters.add(new Parameter(slot.binding(), slot.form(), type, slot.source()));
      if (!slot.binding().getName().equals("_")) {
        bindings.add(slot.binding());
      }
    }
    Names.requireDistinct(bindings, "parameters");
    return parameters;
  }

  /** The type of a map binding is a map from keys to types, or the name of a struct. */
  private void destructure(Destructuring map, @Nullable Object type, int index, Set<String> used) {
    Composite named = null;
    if (!(type instanceof IPersistentMap)) {
      named = struct(TypeForms.parse(type));
    }
    IPersistentMap defaults = PersistentArrayMap.EMPTY;
    for (Map.Entry<Symbol, Object> local : map.keys().entrySet()) {
      Object key = local.getValue();
      Object fallback = map.defaults().get(local.getKey());
      ArgumentSource source = new ArgumentSource.Entry(index, key, fallback);
      slots.add(
          named == null
              ? new Slot(local.getKey(), entryType(type, key), null, source)
              : fieldSlot(named, local.getKey(), key, source));
      defaults = fallback == null ? defaults : defaults.assoc(key, fallback);
    }
    Symbol whole = map.whole();
    if (whole != null && used.contains(Names.plain(whole))) {
      Type.Declared struct = named != null ? named : anonymousStruct(whole, type);
      TypeForm form = new TypeForm.Named(struct.declaration().name());
      slots.add(new Slot(whole, form, struct, new ArgumentSource.Whole(index, defaults)));
    }
  }

  private Composite struct(TypeForm form) {
    if (form instanceof TypeForm.Named(Symbol type)
        && resolver.named(type) instanceof Composite struct
        && struct.kind() != Composite.Kind.UNION) {
      return struct;
    }
    throw Failure.of(
            "invalid-binding",
            "A map binding takes a map of types or a struct's name, not " + form.text() + ".")
        .build();
  }

  private static TypeForm entryType(@Nullable Object types, Object key) {
    Object form = RT.get(types, key);
    if (form == null) {
      throw unknownKey(key);
    }
    return TypeForms.parse(form);
  }

  private static Slot fieldSlot(Composite struct, Symbol local, Object key, ArgumentSource source) {
    for (Composite.Field field : struct.fields()) {
      if (Keyword.intern(field.name()).equals(key)) {
        return new Slot(local, field.form(), field.type(), source);
      }
    }
    throw unknownKey(key);
  }

  private Type.Declared anonymousStruct(Symbol binding, @Nullable Object types) {
    List<@Nullable Object> fields = new ArrayList<>();
    for (Map.Entry<?, ?> entry : Data.entries(types)) {
      fields.add(entry.getKey() instanceof Keyword key ? key.sym : entry.getKey());
      fields.add(entry.getValue());
    }
    TypeDeclarations forms = new TypeDeclarations(namespace, Symbol.intern("__" + binding));
    return resolver.declare(forms.struct(Data.vectorOf(fields), null, null, null));
  }

  private static ExceptionInfo unknownKey(Object key) {
    return Failure.of("unknown-field", "The destructured key " + key + " has no type.")
        .with("field", key)
        .build();
  }

  private static void checkCombinations(Spec spec) {
    boolean stream = Types.payload(spec.returned()) instanceof Type.Stream;
    boolean arena =
        spec.types().contains(Type.Supplied.ARENA)
            || spec.types().contains(Type.Supplied.CALLER_ARENA);
    boolean callback = spec.mentions(Type.Callback.class);
    refuseIf(
        stream && spec.mentions(Type.Out.class),
        "unsupported-out",
        "A stream is a whole result, so its function cannot have an [:out ..].");
    refuseIf(
        arena && (stream || Types.contains(spec.result(), Type.Handle.class)),
        "unsupported-arena",
        "An :arena is released when the call ends, so a handle or stream cannot be the result.");
    refuseIf(
        callback && stream,
        "unsupported-callback",
        "A callback, :reader or :writer is valid only during the call, so a stream cannot be the"
            + " result.");
    refuseIf(
        spec.options().isSet("clj-zig/critical") && (callback || stream),
        "unsupported-critical",
        "A :clj-zig/critical function cannot take a callback, :reader or :writer, nor return a"
            + " stream.");
    refuseIf(
        spec.options().readAhead() > 1
            && spec.payload() instanceof Type.Stream elements
            && !elements.element().isPlain(),
        "unsupported-stream",
        ":clj-zig/read-ahead needs elements without buffers, which the next step could overwrite.");
    if (spec.options().isSet("zig/raw")) {
      refuseIf(
          needsWrapper(spec),
          "unsupported-raw",
          "A raw file cannot have a parameter with no argument, a callback, an owned handle, a"
              + " :free function, an integer that C lacks, or buffers in a stream: these need the"
              + " generated wrapper.");
    }
  }

  private static void checkSegments(Spec spec) {
    for (Type.Slice segment : segments(spec.types())) {
      refuseIf(
          !segment.element().isPlain(),
          "unsupported-segment",
          "The elements of a :segment cannot hold pointers.");
    }
    boolean returned = !segments(List.of(spec.result())).isEmpty();
    refuseIf(
        returned && (spec.payload() instanceof Type.Stream || Types.isRecursive(spec.result())),
        "unsupported-segment",
        "A :segment cannot be in a stream, or in a result of a recursive type.");
    refuseIf(
        Collections.frequency(spec.types(), Type.Supplied.CALLER_ARENA) != (returned ? 1 : 0),
        "unsupported-segment",
        "A function has one :caller-arena parameter if it returns a :segment, and otherwise none."
            + " For that the caller passes a java.lang.foreign.Arena, which frees the segment.");
  }

  private static List<Type.Slice> segments(List<Type> types) {
    List<Type.Slice> segments = new ArrayList<>();
    for (Type.Slice slice : Types.reachable(types, Type.Slice.class)) {
      if (slice.view() == Type.View.SEGMENT) {
        segments.add(slice);
      }
    }
    return segments;
  }

  private static boolean needsWrapper(Spec spec) {
    for (Type type : Types.reachable(List.of(spec.result()))) {
      if (type instanceof Type.Released || (type instanceof Type.Handle h && h.owned())) {
        return true;
      }
    }
    for (Type type : spec.types()) {
      Scalar scalar = Types.scalarOf(Types.payload(type));
      if (scalar != null && scalar.isOdd()) {
        return true;
      }
    }
    return spec.mentions(Type.Supplied.class)
        || spec.mentions(Type.Out.class)
        || spec.mentions(Type.Callback.class)
        || (spec.payload() instanceof Type.Stream stream && !stream.element().isPlain());
  }

  private static void refuseIf(boolean wrong, String code, String message) {
    if (wrong) {
      throw Failure.of(code, message).build();
    }
  }
}
