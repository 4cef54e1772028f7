package cljzig.define;

import cljzig.call.Arguments;
import cljzig.call.Arity;
import cljzig.codegen.Body;
import cljzig.contract.Data;
import cljzig.contract.Failure;
import cljzig.contract.Options;
import cljzig.contract.Scalar;
import cljzig.contract.Signature;
import cljzig.contract.Spec;
import cljzig.contract.TypeForm;
import cljzig.contract.TypeForms;
import cljzig.layout.Descriptors;
import cljzig.layout.Layouts;
import clojure.lang.IPersistentMap;
import clojure.lang.Sequential;
import clojure.lang.Symbol;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * A function with {@code ^:comptime} parameters, which has a library for each set of their values.
 */
final class Comptime implements Built {
  private static final String DECLARED = "clj-zig/comptime-values";

  private final Draft draft;
  private final Spec spec;
  private final boolean afresh;
  private final Map<List<@Nullable Object>, Arity> specialisations = new ConcurrentHashMap<>();
  private final Map<List<Body.Constant>, Arity> byConstants = new ConcurrentHashMap<>();

  Comptime(Draft draft, boolean afresh) {
    this.draft = draft;
    this.spec = draft.spec();
    this.afresh = afresh;
    declaredBodies();
  }

  /** The marked arguments, which must come last and be scalars. */
  static List<Signature.Argument> arguments(Signature signature) {
    List<Signature.Argument> marked = new ArrayList<>();
    for (Signature.Argument argument : signature.arguments()) {
      if (argument.isComptime() && !argument.rest()) {
        typeOf(argument);
        marked.add(argument);
      } else if (!marked.isEmpty() && argument.isPassed()) {
        throw Failure.of(
                "misplaced-comptime",
                "^:comptime parameters come last, but " + argument.binding() + " follows one.")
            .build();
      }
    }
    return marked;
  }

  static Signature runtimePart(Signature signature) {
    List<Signature.Argument> rest = new ArrayList<>();
    for (Signature.Argument argument : signature.arguments()) {
      if (!argument.isComptime() || argument.rest()) {
        rest.add(argument);
      }
    }
    return new Signature(rest, signature.result());
  }

  @Override
  public Draft draft() {
    return draft;
  }

  @Override
  public Arity arity() {
    return Arity.of(draft.signature().required() + draft.comptime().size(), this::call);
  }

  @Override
  public IPersistentMap info() {
    List<Object> parameters = new ArrayList<>();
    for (Signature.Argument argument : draft.comptime()) {
      parameters.add(Data.map("binding", argument.binding(), "type", argument.type()));
    }
    return Data.map(
        "spec", new Descriptors(Layouts.host()).spec(spec),
        "body", draft.body().body().source().text(),
        "comptime-params", Data.vectorOf(parameters));
  }

  @Override
  public List<Plan> plans() {
    return declaredBodies().stream().map(body -> Plan.of(draft.site(), spec, body)).toList();
  }

  private @Nullable Object call(@Nullable Object[] arguments) {
    int count = draft.signature().required();
    List<@Nullable Object> values =
        Arrays.asList(Arrays.copyOfRange(arguments, count, arguments.length));
    // Only scalars are ever keys, and hashing anything else might not end.
    Arity specialised =
        values.stream().allMatch(Comptime::isScalar) ? specialisations.get(values) : null;
    if (specialised == null) {
      specialised = specialise(bodyFor(values));
      specialisations.putIfAbsent(values, specialised);
    }
    return specialised.apply(Arrays.copyOf(arguments, count));
  }

  /** Numbers of different classes can be one constant, which then has one library. */
  private Arity specialise(WrittenBody body) {
    List<Body.Constant> constants = ((Body.Inline) body.body()).constants();
    Arity known = byConstants.get(constants);
    if (known == null) {
      known =
          new Arity(draft.signature().required(), false, draft.load(spec, body, afresh).handle());
      byConstants.putIfAbsent(constants, known);
    }
    return known;
  }

  private static boolean isScalar(@Nullable Object value) {
    return value instanceof Number || value instanceof Boolean;
  }

  private List<WrittenBody> declaredBodies() {
    Object declared = spec.options().get(DECLARED);
    List<WrittenBody> bodies = new ArrayList<>();
    for (Object values :
        Data.items(
            declared instanceof Sequential || declared == null ? declared : List.of(declared))) {
      List<@Nullable Object> tuple =
          values instanceof Sequential ? Data.items(values) : Arrays.asList(values);
      if (tuple.size() != draft.comptime().size()) {
        throw Options.badOption(
            DECLARED, values, "vectors of " + draft.comptime().size() + " values");
      }
      bodies.add(bodyFor(tuple));
    }
    return bodies;
  }

  private WrittenBody bodyFor(List<@Nullable Object> values) {
    List<Body.Constant> constants = new ArrayList<>();
    for (Signature.Argument argument : draft.comptime()) {
      Symbol name = (Symbol) argument.binding();
      Object value = values.get(constants.size());
      if (value == null) {
        throw Failure.of(
                "comptime-nil-value",
                "The comptime argument "
                    + name
                    + " of "
                    + draft.qualifiedName()
                    + " cannot be nil.")
            .with("param", name)
            .build();
      }
      Scalar type = typeOf(argument);
      constants.add(
          new Body.Constant(name, type, Arguments.bits(type, value, draft.qualifiedName(), name)));
    }
    return draft.body().with(constants);
  }

  private static Scalar typeOf(Signature.Argument argument) {
    if (TypeForms.parse(argument.type()) instanceof TypeForm.OfScalar(Scalar scalar)
        && scalar.hasCarrier()) {
      return scalar;
    }
    throw Failure.of(
            "unsupported-comptime",
            "The ^:comptime parameter "
                + argument.binding()
                + " must be an integer, a float or :bool.")
        .with("binding", argument.binding())
        .build();
  }
}
