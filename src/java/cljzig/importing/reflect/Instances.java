package cljzig.importing.reflect;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import cljzig.importing.reflect.ZigType.Primitive;
import cljzig.model.analysis.Prototype;
import cljzig.model.options.Options;
import cljzig.model.syntax.Token;
import cljzig.model.syntax.Tokens;
import cljzig.model.type.Names;
import clojure.lang.ExceptionInfo;
import clojure.lang.Named;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The {@code :instances} of an import: Zig expressions that it declares as if its source had. One
 * that calls a generic function with less than all its arguments is a function of the rest.
 *
 * @param texts by name
 */
public record Instances(SortedMap<String, String> texts) {
  private static final String PASSED = "_";

  /** Their Zig text, and what the functions among them are to show of the generic ones. */
  public record Declared(String text, Map<Name, Prototype> prototypes) {
    public Description documenting(Description description) {
      List<Declaration> all = new ArrayList<>(description.declarations());
      all.replaceAll(
          found ->
              found instanceof Declaration.Function(Name name, var type, Prototype own)
                  ? new Declaration.Function(name, type, prototypes.getOrDefault(name, own))
                  : found);
      return new Description(
          all, description.known(), description.containers(), description.defaults(), null);
    }
  }

  public static Instances parse(@Nullable Object form) {
    String expected = "a map from identifiers to Zig expressions";
    if (form != null && !(form instanceof Map)) {
      throw Options.badOption("instances", form, expected);
    }
    SortedMap<String, String> texts = new TreeMap<>();
    for (Map.Entry<?, ?> entry : Data.entries(form)) {
      Object name = entry.getKey() instanceof Named named ? named.getName() : entry.getKey();
      if (!(name instanceof String identifier && identifier.matches("[A-Za-z]\\w*"))) {
        throw Options.badOption("instances", entry.getKey(), expected);
      }
      if (!(entry.getValue() instanceof String text) || !isOneExpression(Tokens.of(text))) {
        throw Options.badOption("instances", entry.getValue(), expected);
      }
      texts.put(identifier, text);
    }
    return new Instances(texts);
  }

  public List<Name> names() {
    return texts.keySet().stream().map(Name::ofInstance).toList();
  }

  /**
   * Writes them as Zig.
   *
   * @param inScope what the source declares
   * @param probes asks about a program that has some more declarations
   */
  public Declared declare(String root, Collection<String> inScope, Function<String, Probe> probes) {
    Function<String, @Nullable String> scope =
        name ->
            inScope.contains(name)
                ? Name.ROOT.child(name).under(root)
                : texts.containsKey(name) ? Name.ofInstance(name).under(root) : null;
    SortedMap<String, String> declarations = new TreeMap<>();
    Map<String, Call> calls = new TreeMap<>();
    texts.forEach(
        (name, text) -> {
          String expression = resolved(text, scope);
          Call call = Call.of(expression);
          if (call != null) {
            calls.put(name, call);
          }
          // Until the compiler has said what is called, a call with _ in it is no expression.
          declarations.put(
              name,
              constant(root, name, call != null && call.isPartial() ? call.callee() : expression));
        });
    List<String> callees = calls.values().stream().map(Call::callee).toList();
    List<Declaration> found =
        callees.isEmpty()
            ? List.of()
            : ZigReflection.ofExpressions(
                probes.apply(String.join("", declarations.values())), callees);
    Map<Name, Prototype> prototypes = new HashMap<>();
    int index = 0;
    for (Map.Entry<String, Call> call : calls.entrySet()) {
      if (found.get(index++) instanceof Declaration.Function generic
          && !generic.type().result().equals(Primitive.TYPE)) {
        Specialisation function = new Specialisation(call.getKey(), call.getValue(), generic);
        declarations.put(call.getKey(), function.text(root));
        prototypes.put(Name.ofInstance(call.getKey()), function.prototype());
      } else if (call.getValue().isPartial()) {
        String complaint =
            "@compileError(\"_ stands only for an argument of a function that returns a value\")";
        String callee = call.getValue().callee();
        declarations.put(
            call.getKey(), constant(root, call.getKey(), ".{ " + callee + ", " + complaint + " }"));
      }
    }
    return new Declared(String.join("", declarations.values()), prototypes);
  }

  private static String constant(String root, String name, String expression) {
    return "const " + Name.ofInstance(name).under(root) + " = " + expression + "\n;\n";
  }

  /** The text, with each name that starts a path replaced, unless {@code scope} gives null. */
  private static String resolved(String text, Function<String, @Nullable String> scope) {
    Tokens tokens = Tokens.of(text);
    StringBuilder resolved = new StringBuilder(text);
    for (int i = tokens.size() - 1; i >= 0; i--) {
      Token token = tokens.at(i);
      boolean starts = token.isName() && !tokens.at(i - 1).is(".") && !isDeclared(tokens, i);
      String meaning = starts ? scope.apply(token.value()) : null;
      if (meaning != null) {
        resolved.replace(token.start(), token.end(), meaning);
      }
    }
    return resolved.toString();
  }

  /** As a field or a parameter is. In {@code [n:0]u8} the name is a length. */
  private static boolean isDeclared(Tokens tokens, int index) {
    return tokens.at(index + 1).is(":") && !tokens.at(index - 1).is("[");
  }

  private static boolean isOneExpression(Tokens tokens) {
    int depth = 0;
    for (Token token : tokens.all()) {
      depth += token.nesting();
      if (depth < 0 || (depth == 0 && token.is(";"))) {
        return false;
      }
    }
    return depth == 0 && tokens.size() > 0;
  }

  private static boolean isPassed(String argument) {
    return argument.matches(PASSED + "\\s*(:(?s).*)?");
  }

  /** An expression that ends in an argument list. */
  private record Call(String callee, List<String> arguments) {
    boolean isPartial() {
      return arguments.stream().anyMatch(Instances::isPassed);
    }

    static @Nullable Call of(String text) {
      Tokens tokens = Tokens.of(text);
      for (int open = 1; open < tokens.size(); open++) {
        if (tokens.at(open).is("(")
            && tokens.at(open - 1).isName()
            && tokens.closing(open) == tokens.size() - 1) {
          List<String> arguments = new ArrayList<>();
          for (Tokens argument : Prototype.parameters(tokens, open)) {
            arguments.add(
                text.substring(argument.at(0).start(), argument.at(argument.size() - 1).end()));
          }
          return new Call(text.substring(0, tokens.at(open).start()).strip(), arguments);
        }
      }
      return null;
    }
  }

  /** A function that calls a generic one. */
  private record Specialisation(String name, Call call, Declaration.Function generic) {
    String text(String root) {
      List<String> arguments = arguments();
      Map<String, String> bound = new HashMap<>();
      StringJoiner parameters = new StringJoiner(", ");
      StringJoiner given = new StringJoiner(", ", call.callee() + "(", ")");
      StringJoiner samples = new StringJoiner(", ", call.callee() + "(", ")");
      for (int i = 0; i < arguments.size(); i++) {
        String argument = arguments.get(i);
        String sample = argument;
        String written = generic.prototype().parameter(i).name();
        if (isPassed(argument)) {
          String type = argument.contains(":") ? argument.split(":", 2)[1] : typeOf(i, bound);
          argument = "__" + i;
          parameters.add(argument + ": " + type);
          sample = "__rt.reflect.some(" + type + ")";
        }
        bound.put(written, sample);
        given.add(argument);
        samples.add(sample);
      }
      return "fn %s(%s) @TypeOf(%s) {\n    return %s;\n}\n"
          .formatted(Name.ofInstance(name).under(root), parameters, samples, given);
    }

    Prototype prototype() {
      Prototype whole = generic.prototype();
      List<String> arguments = arguments();
      List<Prototype.Parameter> passed =
          IntStream.range(0, arguments.size())
              .filter(i -> isPassed(arguments.get(i)))
              .mapToObj(whole::parameter)
              .toList();
      return new Prototype(whole.text(), whole.doc(), passed, whole.result());
    }

    /** One for each parameter. A shorter list is for those that are comptime or {@code anytype}. */
    private List<String> arguments() {
      List<Prototype.Parameter> written = generic.prototype().parameters();
      List<String> given = new ArrayList<>(call.arguments());
      long open = written.stream().filter(p -> p.isComptime() || isAnytype(p)).count();
      if (given.size() == written.size() && (open < given.size() || call.isPartial())) {
        return given;
      }
      if (given.size() != open) {
        throw refusal(
            "Give an argument for each comptime parameter and a type for each anytype, or else all"
                + " its arguments, with _ for each that Clojure is to pass");
      }
      List<String> all = new ArrayList<>();
      for (Prototype.Parameter parameter : written) {
        all.add(
            parameter.isComptime()
                ? given.removeFirst()
                : isAnytype(parameter) ? PASSED + ":" + given.removeFirst() : PASSED);
      }
      return all;
    }

    /** The compiler does not tell a type that depends on another parameter, but its text does. */
    private String typeOf(int index, Map<String, String> bound) {
      Prototype.Parameter parameter = generic.prototype().parameter(index);
      if (!generic.type().parameters().get(index).equals(Primitive.ANYTYPE)) {
        return "__rt.fit.Parameter(@TypeOf(%s), %d, void)".formatted(call.callee(), index);
      }
      if (isAnytype(parameter)) {
        throw refusal("Write _: Type for " + parameter.name());
      }
      String container = call.callee().substring(0, Math.max(0, call.callee().lastIndexOf('.')));
      return resolved(
          parameter.type(),
          word ->
              bound.containsKey(word)
                  ? "(" + bound.get(word) + ")"
                  : word.equals("std")
                          || !Names.identifier(word).equals(word)
                          || container.isEmpty()
                      ? null
                      : "__rt.reflect.declared(%s, \"%s\")".formatted(container, word));
    }

    private static boolean isAnytype(Prototype.Parameter parameter) {
      return parameter.type().equals("anytype");
    }

    private ExceptionInfo refusal(String remedy) {
      return Failure.of(
              "malformed-importz",
              "In :instances, %s calls `%s`. %s."
                  .formatted(name, generic.prototype().text(), remedy))
          .with("name", name)
          .build();
    }
  }
}
