package cljzig.defining.forms;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import cljzig.base.host.Interactive;
import cljzig.building.artifact.WrittenBody;
import cljzig.building.artifact.ZigFunction;
import cljzig.defining.program.LiveFunction;
import cljzig.defining.program.Program;
import cljzig.model.analysis.Body;
import cljzig.model.layout.Descriptors;
import cljzig.model.layout.Layouts;
import cljzig.model.options.Options;
import cljzig.model.signature.Signature;
import cljzig.model.signature.Spec;
import cljzig.model.type.Scalar;
import cljzig.model.type.TypeForm;
import cljzig.model.type.TypeForms;
import cljzig.running.call.Arguments;
import cljzig.running.call.Arity;
import clojure.lang.IPersistentMap;
import clojure.lang.Sequential;
import clojure.lang.Symbol;
import clojure.lang.Util;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A function with {@code ^:comptime} parameters, which has an instance for each set of their
 * values.
 */
final class Comptime implements DefinedArity {
  private static final String DECLARED = "clj-zig/comptime-values";

  private final WrittenArity written;
  private final Spec spec;
  private final Program program;
  private final boolean interactive = Interactive.isOn();
  private final Map<List<@Nullable Object>, Arity> byValues = new ConcurrentHashMap<>();
  private final Map<List<Body.Constant>, LiveFunction> instances = new ConcurrentHashMap<>();

  /** The declared instances join the program now, so that they share its state. */
  Comptime(
      WrittenArity written,
      Program program,
      List<LiveFunction> replaced,
      Supplier<List<ZigFunction>> expected,
      Program.Mode mode) {
    this.written = written;
    this.spec = written.spec();
    this.program = program;
    List<ZigFunction> declared = new ArrayList<>(declared(written));
    while (true) {
      try {
        for (LiveFunction instance : program.define(declared, replaced, expected, mode)) {
          instances.put(constantsOf(instance.placement().function().body()), instance);
        }
        return;
      } catch (Program.Unbuilt e) {
        // As for any other values, it is the call that fails.
        declared.remove(e.function());
      }
    }
  }

  /** The instances for {@code :clj-zig/comptime-values}. */
  static List<ZigFunction> declared(WrittenArity written) {
    Object declared = written.options().get(DECLARED);
    Map<List<Body.Constant>, ZigFunction> functions = new LinkedHashMap<>();
    for (Object values :
        Data.items(
            declared instanceof Sequential || declared == null ? declared : List.of(declared))) {
      List<@Nullable Object> tuple =
          values instanceof Sequential ? Data.items(values) : Arrays.asList(values);
      if (tuple.size() != written.comptime().size()) {
        throw Options.badOption(
            DECLARED, values, "vectors of " + written.comptime().size() + " values");
      }
      WrittenBody body = bodyFor(written, tuple);
      functions.put(
          constantsOf(body.body()),
          new ZigFunction(written.site(), written::spec, written.signature().required(), body));
    }
    return List.copyOf(functions.values());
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
  public WrittenArity written() {
    return written;
  }

  @Override
  public Arity arity() {
    return Arity.of(written.signature().required() + written.comptime().size(), this::call);
  }

  @Override
  public IPersistentMap info() {
    List<Object> parameters = new ArrayList<>();
    for (Signature.Argument argument : written.comptime()) {
      parameters.add(Data.map("binding", argument.binding(), "type", argument.type()));
    }
    return Data.map(
        "spec", new Descriptors(Layouts.host()).spec(spec),
        "body", written.body().body().source().text(),
        "comptime-params", Data.vectorOf(parameters));
  }

  @Override
  public List<LiveFunction> live() {
    return List.copyOf(instances.values());
  }

  @Override
  public List<ZigFunction> toBake() {
    List<ZigFunction> functions = new ArrayList<>();
    for (ZigFunction declared : declared(written)) {
      functions.add(
          instance(written.body().with(constantsOf(declared.body()))).placement().function());
    }
    return functions;
  }

  private @Nullable Object call(@Nullable Object[] arguments) {
    int count = written.signature().required();
    List<@Nullable Object> values =
        Arrays.asList(Arrays.copyOfRange(arguments, count, arguments.length));
    // Only scalars are ever keys, and hashing anything else might not end.
    Arity specialised = values.stream().allMatch(Comptime::isScalar) ? byValues.get(values) : null;
    if (specialised == null) {
      specialised = new Arity(count, false, instance(bodyFor(written, values)).handle());
      byValues.putIfAbsent(values, specialised);
    }
    return specialised.apply(Arrays.copyOf(arguments, count));
  }

  /** Numbers of different classes can be one constant, which then has one instance. */
  private LiveFunction instance(WrittenBody body) {
    synchronized (instances) {
      LiveFunction known = instances.get(constantsOf(body.body()));
      if (known == null) {
        known =
            buildLate(
                new ZigFunction(
                    written.site(), this::presentSpec, written.signature().required(), body));
        instances.put(constantsOf(body.body()), known);
      }
      return known;
    }
  }

  /** At a REPL, a new instance sees the edits that the others have seen. */
  private Spec presentSpec() {
    return interactive ? written.spec().withOptions(spec.options()) : spec;
  }

  private LiveFunction buildLate(ZigFunction function) {
    try {
      return program.define(List.of(function), List.of(), List::of, Program.Mode.LATE).getFirst();
    } catch (Program.Unbuilt e) {
      throw Util.sneakyThrow(e.getCause());
    }
  }

  private static List<Body.Constant> constantsOf(Body body) {
    return ((Body.Inline) body).constants();
  }

  private static boolean isScalar(@Nullable Object value) {
    return value instanceof Number || value instanceof Boolean;
  }

  private static WrittenBody bodyFor(WrittenArity written, List<@Nullable Object> values) {
    List<Body.Constant> constants = new ArrayList<>();
    for (Signature.Argument argument : written.comptime()) {
      Symbol name = (Symbol) argument.binding();
      Object value = values.get(constants.size());
      if (value == null) {
        throw Failure.of(
                "comptime-nil-value",
                "The comptime argument "
                    + name
                    + " of "
                    + written.qualifiedName()
                    + " cannot be nil.")
            .with("param", name)
            .build();
      }
      Scalar type = typeOf(argument);
      constants.add(
          new Body.Constant(
              name, type, Arguments.bits(type, value, written.qualifiedName(), name)));
    }
    return written.body().with(constants);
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
