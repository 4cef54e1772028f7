package cljzig.model.analysis;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import cljzig.model.syntax.Token;
import cljzig.model.syntax.Tokens;
import cljzig.model.syntax.ZigSource;
import cljzig.model.type.Scalar;
import cljzig.model.type.TypeForms;
import clojure.lang.ExceptionInfo;
import clojure.lang.IPersistentVector;
import clojure.lang.Keyword;
import clojure.lang.Symbol;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Predicate;

/**
 * Reads a signature off the text of a Zig function, as the first release did. A jar of format 1
 * records only a digest of each signature, so loading one without Zig takes this very reading. It
 * must never change. All else asks the compiler.
 */
public final class Format1Signatures {
  private static final Keyword ARENA = Data.keyword("arena");
  private static final Keyword CONST = Data.keyword("const");
  private static final Map<String, Scalar> C_TYPES =
      Map.of("c_int", Scalar.I32, "c_uint", Scalar.U32);

  private final ZigSource source;
  private final String entry;
  private final Predicate<Symbol> isDeclared;
  private boolean hasArena;
  private boolean hasHandle;

  private Format1Signatures(ZigSource source, String entry, Predicate<Symbol> isDeclared) {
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
      ZigSource source, String entry, Predicate<Symbol> isDeclared) {
    Prototype.named(source, entry);
    return new Format1Signatures(source, entry, isDeclared)
        .read(Prototype.declaration(source, entry));
  }

  private IPersistentVector read(Tokens function) {
    int open = function.indexOf("(");
    List<Object> signature = new ArrayList<>();
    for (Tokens parameter : Prototype.parameters(function, open)) {
      parameter(parameter, signature);
    }
    Tokens result = Prototype.resultType(function, open);
    signature.add(Data.keyword("ret"));
    signature.add(fallible(result, this::payload));
    if (hasArena && hasHandle) {
      throw policyNeeded(
          result, "it takes an allocator and a handle, which could keep the arena's memory");
    }
    return Data.vectorOf(signature);
  }

  private void parameter(Tokens tokens, List<Object> signature) {
    int name = tokens.at(0).is("noalias") ? 1 : 0;
    Object type = type(Prototype.typeOf(tokens), false, 0);
    hasArena |= ARENA.equals(type);
    signature.add(Symbol.intern(null, tokens.at(name).value()));
    signature.add(type);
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
    for (Tokens parameter : Prototype.parameters(tokens, 0)) {
      types.add(type(Prototype.typeOf(parameter), false, depth));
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
    String text = tokens.size() == 1 ? tokens.at(0).value() : source.textOf(tokens);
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
                + source.textOf(result)
                + "`: "
                + reason
                + ". Write the signature, with :owned, :borrowed or :handle.")
        .with("name", entry)
        .with("ret", source.textOf(result))
        .build();
  }

  private static Tokens after(Tokens tokens, int count) {
    return tokens.slice(Math.min(count, tokens.size()), tokens.size());
  }
}
