package cljzig.codegen;

import cljzig.contract.Data;
import cljzig.contract.Failure;
import cljzig.contract.Scalar;
import cljzig.contract.TypeForms;
import clojure.lang.ExceptionInfo;
import clojure.lang.IPersistentVector;
import clojure.lang.Keyword;
import clojure.lang.Symbol;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Predicate;

/** Reads a signature off a Zig function. The result is validated like a written one. */
public final class Inference {
  private static final Keyword ARENA = Data.keyword("arena");
  private static final Keyword CONST = Data.keyword("const");
  private static final Map<String, Scalar> C_TYPES =
      Map.of("c_int", Scalar.I32, "c_uint", Scalar.U32);

  private final Source source;
  private final String entry;
  private final Predicate<Symbol> isDeclared;
  private boolean hasArena;
  private boolean hasHandle;

  private Inference(Source source, String entry, Predicate<Symbol> isDeclared) {
    this.source = source;
    this.entry = entry;
    this.isDeclared = isDeclared;
  }

  /**
   * The signature of the top-level function {@code entry}.
   *
   * @param isDeclared whether a name is a boundary type; a pointer to anything else is a handle
   */
  public static IPersistentVector signature(
      Source source, String entry, Predicate<Symbol> isDeclared) {
    for (Fragment declaration : Fragment.declarations(source)) {
      if (entry.equals(declaration.name()) && declaration.declares("fn")) {
        return new Inference(source, entry, isDeclared).read(declaration.tokens());
      }
    }
    throw Failure.of(
            "inferred-fn-not-found",
            source.locate(0).label() + " has no top-level fn " + entry + ".")
        .with("name", entry)
        .build();
  }

  private IPersistentVector read(Tokens function) {
    int open = 0;
    while (open < function.size() && !function.at(open).is("(")) {
      open++;
    }
    int close = function.closing(open);
    List<Object> signature = new ArrayList<>();
    for (Tokens parameter : parameters(function, open)) {
      parameter(parameter, signature);
    }
    Tokens result = resultType(function, Math.min(close + 1, function.size()));
    signature.add(Data.keyword("ret"));
    signature.add(fallible(result, this::payload));
    if (hasArena && hasHandle) {
      throw policyNeeded(
          result, "it takes an allocator and a handle, which could keep the arena's memory");
    }
    return Data.vectorOf(signature);
  }

  /** What stands between the commas of the list that starts at {@code open}. */
  private static List<Tokens> parameters(Tokens function, int open) {
    List<Tokens> parameters = new ArrayList<>();
    int close = function.closing(open);
    int first = open + 1;
    for (int i = first; i <= close; i++) {
      if (i == close || function.at(i).is(",")) {
        if (i > first) {
          parameters.add(function.slice(first, i));
        }
        first = i + 1;
      } else if (function.at(i).nesting() > 0) {
        i = Math.min(function.closing(i), close - 1);
      }
    }
    return parameters;
  }

  private void parameter(Tokens tokens, List<Object> signature) {
    int name = tokens.at(0).is("noalias") ? 1 : 0;
    if (!tokens.at(name).isName() || !tokens.at(name + 1).is(":") || tokens.size() == name + 2) {
      throw Failure.of(
              "malformed-parameter",
              "Cannot infer the parameter `"
                  + text(tokens)
                  + "` of "
                  + entry
                  + ": it is not `name: Type`.")
          .with("param", text(tokens))
          .build();
    }
    Object type = type(after(tokens, name + 2), false, 0);
    hasArena |= ARENA.equals(type);
    signature.add(Symbol.intern(null, tokens.at(name).value()));
    signature.add(type);
  }

  /** The tokens between the parameters and the body, less {@code callconv(..)} and its like. */
  private static Tokens resultType(Tokens function, int afterParameters) {
    int first = afterParameters;
    while (List.of("callconv", "align", "linksection", "addrspace")
        .contains(function.at(first).value())) {
      first = Math.min(function.closing(first + 1) + 1, function.size());
    }
    int end = first;
    while (end < function.size() && !function.at(end).is(";")) {
      int last = function.at(end).nesting() > 0 ? function.closing(end) : end;
      if (function.at(end).is("{") && last >= function.size() - 1) {
        break;
      }
      end = Math.min(last + 1, function.size());
    }
    return function.slice(first, end);
  }

  /** A result type, which may be an error union. */
  private static Object fallible(Tokens tokens, Function<Tokens, Object> payload) {
    for (int i = 0; i < tokens.size(); i++) {
      if (tokens.at(i).is("!")) {
        Symbol errors = Symbol.intern(null, i == 1 ? tokens.at(0).value() : "anyerror");
        return Data.vector(
            Data.keyword("error-union"), errors, payload.apply(after(tokens, i + 1)));
      }
    }
    return payload.apply(tokens);
  }

  private Object payload(Tokens tokens) {
    boolean hadHandle = hasHandle;
    hasHandle = false;
    Object type = type(tokens, true, 0);
    Tokens present = tokens.at(0).is("?") ? after(tokens, 1) : tokens;
    boolean slice = present.at(0).is("[") && (present.at(1).is("]") || present.at(1).is(":"));
    boolean pointer = tokens.at(0).is("*") || (present.at(0).is("[") && present.at(1).is("*"));
    if (hasHandle || (!hasArena && (slice || pointer))) {
      throw policyNeeded(tokens, "nothing says who frees its result");
    }
    hasHandle = hadHandle;
    return slice && type instanceof IPersistentVector
        ? Data.vector(Data.keyword("owned"), type)
        : type;
  }

  private Object type(Tokens tokens, boolean isResult, int depth) {
    if (depth > TypeForms.MAX_DEPTH) {
      throw TypeForms.tooDeep();
    }
    if (tokens.at(0).is("?")) {
      boolean pointer = tokens.at(1).is("*") || (tokens.at(1).is("[") && tokens.at(2).is("*"));
      return Data.vector(
          Data.keyword(pointer && !tokens.at(3).is("fn") ? "optional" : "nilable"),
          type(after(tokens, 1), isResult, depth + 1));
    }
    if (tokens.at(0).is("*") && tokens.at(2).is("fn") && tokens.at(3).is("(")) {
      return callback(after(tokens, 3), depth + 1);
    }
    if (tokens.at(0).is("*")) {
      return indirect("ptr", after(tokens, 1), isResult, depth);
    }
    int close = tokens.at(0).is("[") ? tokens.closing(0) : 0;
    if (close == 1 || (close > 1 && isResult && tokens.at(1).is(":"))) {
      return indirect("slice", after(tokens, close + 1), isResult, depth);
    }
    if (close == 2 && tokens.at(1).is("*")) {
      return indirect("manyptr", after(tokens, 3), isResult, depth);
    }
    if (close == 2 && length(tokens.at(1)) >= 0) {
      return Data.vector(
          Data.keyword("array"), length(tokens.at(1)), type(after(tokens, 3), isResult, depth + 1));
    }
    return named(tokens);
  }

  /** From the parameters of a {@code *const fn} on. */
  private Object callback(Tokens tokens, int depth) {
    List<Object> types = new ArrayList<>();
    for (Tokens parameter : parameters(tokens, 0)) {
      boolean named = parameter.at(0).isName() && parameter.at(1).is(":");
      types.add(type(after(parameter, named ? 2 : 0), false, depth));
    }
    Object result =
        fallible(after(tokens, tokens.closing(0) + 1), payload -> type(payload, false, depth));
    return Data.vector(Data.keyword("fn"), Data.vectorOf(types), result);
  }

  private Object indirect(String kind, Tokens tokens, boolean isResult, int depth) {
    boolean constant = tokens.at(0).is("const");
    Object element = type(constant ? after(tokens, 1) : tokens, isResult, depth + 1);
    if (kind.equals("slice") && element.equals(Scalar.U8.keyword()) && (constant || isResult)) {
      return Data.keyword("string");
    }
    if (kind.equals("ptr") && element instanceof Symbol name && !isDeclared.test(name)) {
      if (name.getName().contains("(")) {
        throw Failure.of(
                "unsupported-handle",
                "A handle's type needs a name. For "
                    + entry
                    + ", declare one: `const T = "
                    + name
                    + ";`.")
            .build();
      }
      hasHandle = true;
      return Data.vector(Data.keyword("handle"), name);
    }
    return constant
        ? Data.vector(Data.keyword(kind), CONST, element)
        : Data.vector(Data.keyword(kind), element);
  }

  private Object named(Tokens tokens) {
    String text = tokens.size() == 1 ? tokens.at(0).value() : text(tokens);
    Scalar scalar = C_TYPES.containsKey(text) ? C_TYPES.get(text) : Scalar.named(text);
    if (scalar != null) {
      return scalar.keyword();
    }
    Symbol name = Symbol.intern(null, text);
    return tokens.at(tokens.size() - 1).is("Allocator") && !isDeclared.test(name) ? ARENA : name;
  }

  private static long length(Token token) {
    try {
      return Long.decode(token.value().replace("_", ""));
    } catch (NumberFormatException notALiteral) {
      return -1;
    }
  }

  private ExceptionInfo policyNeeded(Tokens result, String reason) {
    return Failure.of(
            "contract-policy-needed",
            "Cannot infer a signature for "
                + entry
                + ", which returns `"
                + text(result)
                + "`: "
                + reason
                + ". Write the signature, with :owned, :borrowed or :handle.")
        .with("name", entry)
        .with("ret", text(result))
        .build();
  }

  private static Tokens after(Tokens tokens, int count) {
    return tokens.slice(Math.min(count, tokens.size()), tokens.size());
  }

  private String text(Tokens tokens) {
    return source.text().substring(tokens.at(0).start(), tokens.at(tokens.size() - 1).end());
  }
}
