package cljzig.model.layout;

import cljzig.base.data.Data;
import cljzig.model.options.Options;
import cljzig.model.signature.Spec;
import cljzig.model.type.Composite;
import cljzig.model.type.Type;
import cljzig.model.type.TypeDeclaration;
import cljzig.model.type.TypeForm;
import clojure.lang.BigInt;
import clojure.lang.IObj;
import clojure.lang.IPersistentMap;
import clojure.lang.Numbers;
import clojure.lang.Symbol;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Shows types and specs as Clojure data. {@link DescriptorScope} reads that data back. */
public final class Descriptors {
  private final Layouts layouts;

  /** A null value marks a type in progress: where it recurs, it appears by name alone. */
  private final Map<Type.Declared, @Nullable IPersistentMap> known = new HashMap<>();

  public Descriptors(Layouts layouts) {
    this.layouts = layouts;
  }

  /** The normalised type, with no descriptors in it. */
  public static IPersistentMap normalised(TypeForm form) {
    return new Descriptors(Layouts.host()).type(form, List.<Type.Declared>of().iterator());
  }

  public IPersistentMap spec(Spec spec) {
    List<Object> parameters = new ArrayList<>();
    for (Spec.Parameter p : spec.parameters()) {
      Object from =
          p.source() instanceof Spec.ArgumentSource.Entry entry
              ? Data.map("arg", (long) entry.index(), "field", entry.key())
              : null;
      parameters.add(
          Data.map(
              "binding", p.binding(), "type", type(p.form(), p.type()), "destructured-from", from));
    }
    IPersistentMap options = Data.map();
    for (String key : Options.OF_CALLS) {
      options = Data.assoc(options, key, spec.options().get(key));
    }
    return Data.map(
        "ns", spec.namespace(),
        "name", spec.name(),
        "signature", spec.signature(),
        "symbol", spec.symbol(),
        "params", Data.vectorOf(parameters),
        "ret", type(spec.resultForm(), spec.returned()),
        "options", options.count() == 0 ? null : options);
  }

  /** The descriptor. Its metadata has the declaring namespace under {@code :ns}. */
  public @Nullable IPersistentMap descriptor(Type.Declared type) {
    if (!known.containsKey(type)) {
      known.put(type, null);
      IPersistentMap descriptor =
          type instanceof Composite composite
              ? composite(composite)
              : enumeration((Type.Enumeration) type);
      IObj placed = ((IObj) descriptor).withMeta(Data.map("ns", type.declaration().namespace()));
      known.put(type, (IPersistentMap) placed);
    }
    return known.get(type);
  }

  private IPersistentMap type(TypeForm form, Type type) {
    List<Type.Declared> mentioned = new ArrayList<>();
    mentions(type, mentioned);
    return type(form, mentioned.iterator());
  }

  /** The declared types that a type's form names, in the order in which it names them. */
  private static void mentions(Type type, List<Type.Declared> found) {
    if (type instanceof Type.Declared declared) {
      found.add(declared);
    } else {
      for (Type part : type.parts()) {
        mentions(part, found);
      }
    }
  }

  private IPersistentMap type(TypeForm form, Iterator<Type.Declared> named) {
    IPersistentMap data = Data.map("kind", Data.keyword(form.kind()));
    return switch (form) {
      case TypeForm.Builtin _ -> data;
      case TypeForm.OfScalar _ -> Data.assoc(data, "name", form.form());
      case TypeForm.Named(Symbol name) -> Data.assoc(data, "name", name, "layout", next(named));
      case TypeForm.Indirect f when f.kind().equals("handle") ->
          Data.assoc(data, "const?", true, "of", normalised(f.of()));
      case TypeForm.Indirect f ->
          Data.assoc(data, "const?", f.constant(), "of", type(f.of(), named));
      case TypeForm.Wrapper(String kind, TypeForm of) ->
          Data.assoc(data, "of", kind.equals("handle") ? normalised(of) : type(of, named));
      case TypeForm.Released f -> Data.assoc(data, "of", type(f.of(), named), "free", f.function());
      case TypeForm.Tuple f -> Data.assoc(data, "elements", types(f.parts(), named));
      case TypeForm.Array f ->
          Data.assoc(data, "length", (long) f.length(), "of", type(f.of(), named));
      case TypeForm.ErrorUnion f ->
          Data.assoc(data, "error", f.errors(), "of", type(f.of(), named));
      case TypeForm.Length f ->
          Data.assoc(data, "position", (long) f.position(), "of", type(f.of(), named));
      case TypeForm.Stream f ->
          Data.assoc(
              data,
              "of",
              type(f.of(), named),
              "iter-type",
              f.iterator(),
              "iter-layout",
              next(named));
      case TypeForm.Function f ->
          Data.assoc(data, "params", types(f.parameters(), named), "ret", type(f.result(), named));
    };
  }

  private Object types(List<TypeForm> forms, Iterator<Type.Declared> named) {
    List<Object> types = new ArrayList<>();
    for (TypeForm form : forms) {
      types.add(type(form, named));
    }
    return Data.vectorOf(types);
  }

  private @Nullable IPersistentMap next(Iterator<Type.Declared> named) {
    Type.Declared type = named.hasNext() ? named.next() : null;
    return type == null || (type instanceof Composite c && c.isOnlyAnnounced())
        ? null
        : descriptor(type);
  }

  private static IPersistentMap enumeration(Type.Enumeration type) {
    List<Object> values = new ArrayList<>();
    for (TypeDeclaration.Member member : type.members()) {
      Object value = Numbers.reduceBigInt(BigInt.fromBigInteger(member.value()));
      values.add(Data.map("name", member.name(), "value", value));
    }
    return Data.map(
        "name", type.declaration().name(),
        "enum", true,
        "backing", Data.map("kind", Data.keyword("scalar"), "name", type.backing().keyword()),
        "values", Data.vectorOf(values));
  }

  private IPersistentMap composite(Composite type) {
    Layouts.Layout layout = layouts.of(type);
    boolean packed = type.kind() == Composite.Kind.PACKED;
    List<Object> fields = new ArrayList<>();
    for (Composite.Field field : type.fields()) {
      long offset = layout.offset(fields.size());
      IPersistentMap data = field(field, packed ? offset / Byte.SIZE : offset);
      fields.add(Data.assoc(data, "bit-offset", packed ? offset : null));
    }
    TypeDeclaration.Iteration iter = type.declaration().iteration();
    return Data.map(
        "name",
        type.name(),
        "fields",
        Data.vectorOf(fields),
        "size",
        layout.size(),
        "align",
        (long) layout.alignment(),
        "packed",
        packed ? true : null,
        "union",
        type.kind() == Composite.Kind.UNION ? true : null,
        "clj-zig/iter",
        iter == null ? null : Data.map("next", iter.next(), "deinit", iter.deinit()),
        "record",
        type.declaration().factory());
  }

  private IPersistentMap field(Composite.Field field, long offset) {
    IPersistentMap data =
        Data.map("name", field.name(), "type", type(field.form(), field.type()), "offset", offset);
    if (!(field.type().unmarked() instanceof Type.Slice slice)) {
      return Data.assoc(data, "nested", field.type() instanceof Composite ? true : null);
    }
    String target =
        switch (slice.view()) {
          case VECTOR, UNTYPED -> "vector";
          case STRING -> "string";
          case SEGMENT -> "segment";
          case PRIMITIVE_ARRAY -> PrimitiveArrays.classOf(slice.element()).getSimpleName();
        };
    return Data.assoc(
        data, "len-offset", offset + layouts.pointerBytes(), "target", Data.keyword(target));
  }
}
