package cljzig.importing.header;

import cljzig.base.data.Failure;
import cljzig.building.ir.IrGraph;
import cljzig.model.analysis.Prototype;
import clojure.lang.ExceptionInfo;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Asks for the type of each subject, by declaring a pointer to it, and for each function's code.
 */
final class TypeQuestions {
  static final String PREFIX = "__clj_zig_";

  /**
   * A list in braces that does not suit a struct is an error. A call of an undeclared function is
   * not, since the compiler would report only the first; it is no constant in any case.
   */
  private static final String STRICT =
      "_Pragma(\"clang diagnostic error \\\"-Wexcess-initializers\\\"\")"
          + " _Pragma(\"clang diagnostic ignored \\\"-Wimplicit-function-declaration\\\"\")";

  private static final Set<String> NOT_OF_TYPES = Set.of("static", "register");

  final ClangIr ir;
  private final Map<String, String> questions;

  private TypeQuestions(HeaderCompiler compiler, List<HeaderSymbol> subjects, boolean withCode) {
    questions = new LinkedHashMap<>(Map.of("pragma", STRICT));
    subjects.forEach(subject -> add(subject, withCode));
    ir = compiler.ask(questions);
  }

  static TypeQuestions ask(HeaderCompiler compiler, List<HeaderSymbol> subjects) {
    try {
      return new TypeQuestions(compiler, subjects, true);
    } catch (ExceptionInfo e) {
      if (!Failure.hasCode(e, "zig/compile-failed")) {
        throw e;
      }
      // An inline function may be for another processor. That matters only if it is called.
      return new TypeQuestions(compiler, subjects, false);
    }
  }

  boolean isAnswered(HeaderSymbol subject) {
    return questions.containsKey(typeName(subject));
  }

  /** Of one that is answered. For a macro, it is the type of a call. */
  ClangIr.@Nullable Node typeOf(HeaderSymbol subject) {
    return ir.targetOf(typeName(subject));
  }

  /** The type that a parameter is written with, if that may be an array. */
  ClangIr.@Nullable Node typeOf(HeaderSymbol function, int parameter) {
    String name = parameterName(function, parameter);
    return questions.containsKey(name) ? ir.targetOf(name) : null;
  }

  IrGraph.@Nullable Node codeOf(HeaderSymbol function) {
    return ir.referentOf(codeName(function));
  }

  private void add(HeaderSymbol subject, boolean withCode) {
    String text = subject.expression();
    String code = codeName(subject);
    switch (subject.kind()) {
      case TYPE, VARIABLE -> declare(typeName(subject), text);
      // As an argument, it can be neither a type nor a list with commas.
      case VALUE -> declare(typeName(subject), "__builtin_choose_expr(1, " + text + ", 0)");
      case FUNCTION -> {
        declare(typeName(subject), text);
        addParameters(subject);
        if (withCode) {
          questions.put(code, "void *" + code + " = (void *) " + text + ";");
        }
      }
      case MACRO -> {
        if (subject.prototype().text().endsWith("()")) {
          declare(typeName(subject), "(" + text + "())");
          String call = "static void %1$s_body(void) { (void) (%2$s()); } void *%1$s = %1$s_body;";
          questions.put(code, withCode ? call.formatted(code, text) : "");
        }
      }
      case INITIALISER, FRAGMENT -> {}
    }
  }

  /** In a function's type, an array has become a pointer. */
  private void addParameters(HeaderSymbol function) {
    List<Prototype.Parameter> parameters = function.prototype().parameters();
    for (int i = 0; i < parameters.size(); i++) {
      String type = parameters.get(i).type();
      if (type.contains("[") || !(type.isEmpty() || type.contains("*"))) {
        List<String> words = CTokens.of(type.replace("[const", "["));
        words.removeAll(NOT_OF_TYPES);
        declare(parameterName(function, i), CTokens.joined(words));
      }
    }
  }

  private void declare(String global, String typeOrExpression) {
    questions.put(global, "__typeof__(" + typeOrExpression + ") *" + global + " = 0;");
  }

  private static String typeName(HeaderSymbol subject) {
    return PREFIX + "type_" + subject.name().last();
  }

  private static String codeName(HeaderSymbol function) {
    return PREFIX + "code_" + function.name().last();
  }

  private static String parameterName(HeaderSymbol function, int index) {
    return PREFIX + "parameter" + index + "_" + function.name().last();
  }
}
