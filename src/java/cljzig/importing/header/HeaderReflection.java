package cljzig.importing.header;

import cljzig.base.host.Parallel;
import cljzig.building.compiler.Clang;
import cljzig.importing.reflect.Container;
import cljzig.importing.reflect.Declaration;
import cljzig.importing.reflect.Description;
import cljzig.importing.reflect.Header;
import cljzig.importing.reflect.Name;
import cljzig.importing.reflect.Selection;
import cljzig.importing.reflect.ZigType;
import cljzig.importing.reflect.ZigType.Named;
import cljzig.importing.reflect.ZigType.Primitive;
import cljzig.model.syntax.HeaderImports;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * Describes what C headers declare. The compiler is run for each of these in turn:
 *
 * <ol>
 *   <li>the preprocessor gives the macros, and the files that were read;
 *   <li>the syntax tree gives the names, and where each is declared;
 *   <li>debug information gives each type, with its sizes, offsets and bit positions;
 *   <li>the initial values of globals give the constants and the alignments, while the linker says
 *       which functions exist.
 * </ol>
 */
public final class HeaderReflection {
  private static final String NOT_CONSTANT = "is not a constant";

  private final TypeQuestions answers;
  private final CTypes types = new CTypes();
  private final CConstants constants = new CConstants(types);
  private final CFunctions functions;

  private HeaderReflection(TypeQuestions answers) {
    this.answers = answers;
    this.functions = new CFunctions(answers.ir);
  }

  /**
   * All of the headers' own declarations, and any other that is asked for by name. How a type is
   * used by a function that is not selected still says what it is.
   *
   * @param initialised the types that the user gives to macros in braces
   */
  public static Description of(
      Clang clang, List<String> headers, Selection selection, Map<String, String> initialised) {
    HeaderCompiler compiler = new HeaderCompiler(clang, headers);
    SyntaxTree tree = compiler.syntaxTree();
    Map<String, Macro> macros = compiler.source.macros();
    List<HeaderSymbol> subjects = HeaderSymbol.all(tree, macros, selection, initialised);
    List<String> known = new ArrayList<>(macros.keySet());
    tree.entities().values().forEach(entity -> known.add(HeaderSymbol.nameOf(entity)));
    return new HeaderReflection(TypeQuestions.ask(compiler, subjects))
        .describe(compiler, headers, subjects, known);
  }

  private Description describe(
      HeaderCompiler compiler,
      List<String> headers,
      List<HeaderSymbol> subjects,
      List<String> known) {
    List<Function<ClangIr, ? extends Declaration>> pending = new ArrayList<>();
    subjects.forEach(subject -> pending.add(declaration(subject)));
    Map<Named, Function<ClangIr, Declaration.Constant>> askedAlignments = askAlignments();
    ClangIr values = evaluateAndLink(compiler);
    List<Declaration> declarations = new ArrayList<>();
    pending.forEach(declaration -> declarations.add(declaration.apply(values)));
    Map<Named, Integer> alignments = new HashMap<>();
    askedAlignments.forEach(
        (type, asked) -> {
          if (asked.apply(values).value() instanceof Long alignment) {
            alignments.put(type, alignment.intValue());
          }
        });
    Macro sizeOfLong = compiler.source.macros().get("__SIZEOF_LONG__");
    Header header =
        new Header(
            headers,
            preamble(compiler, headers),
            functions.callees(),
            types.records(),
            compiler.files,
            compiler.source.foreign(),
            Integer.parseInt(Objects.requireNonNull(sizeOfLong).body()) * Byte.SIZE);
    return new Description(declarations, known, types.aligned(alignments), Map.of(), header);
  }

  private ClangIr evaluateAndLink(HeaderCompiler compiler) {
    Supplier<ClangIr> evaluate = () -> compiler.ask(constants.questions());
    Supplier<ClangIr> link =
        () -> {
          functions.link(compiler);
          return answers.ir;
        };
    return Parallel.map(List.of(evaluate, link), Supplier::get).getFirst();
  }

  /** What gives the declaration, once the constants are evaluated and the functions linked. */
  private Function<ClangIr, ? extends Declaration> declaration(HeaderSymbol subject) {
    Name name = subject.name();
    if (subject.kind() == HeaderSymbol.Kind.MACRO) {
      return macro(subject);
    }
    if (!answers.isAnswered(subject)) {
      return _ -> new Declaration.Unusable(name, whyUnanswered(subject));
    }
    if (subject.kind() == HeaderSymbol.Kind.TYPE) {
      Declaration type = new Declaration.TypeName(name, types.of(answers.typeOf(subject)), "");
      return _ -> type;
    }
    ZigType.Function function = types.function(answers.typeOf(subject));
    if (function != null) {
      return function(subject, function);
    }
    if (subject.kind() == HeaderSymbol.Kind.VARIABLE
        && !CTypes.isConstant(answers.typeOf(subject))) {
      return _ -> new Declaration.Unusable(name, Declaration.Constant.VARIABLE);
    }
    return constants.ask(
        name,
        "(" + subject.expression() + ")",
        types.of(answers.typeOf(subject)),
        subject.kind() == HeaderSymbol.Kind.VARIABLE
            ? Declaration.Constant.VARIABLE
            : NOT_CONSTANT);
  }

  private Function<ClangIr, Declaration> function(HeaderSymbol subject, ZigType.Function declared) {
    boolean variadic = declared.convention() == ZigType.Convention.VARARGS;
    // C has no function of varargs alone. `int f()` does not say, and usually takes nothing.
    ZigType.Function type =
        variadic && declared.parameters().isEmpty()
            ? new ZigType.Function(ZigType.Convention.C, List.of(), declared.result())
            : declared;
    Map<Integer, Long> arrays = new HashMap<>();
    for (int i = 0; i < type.parameters().size(); i++) {
      if (type.parameters().get(i).present() instanceof ZigType.Pointer) {
        if (types.of(answers.typeOf(subject, i)) instanceof ZigType.Array array) {
          arrays.put(i, array.length());
        } else if (subject.prototype().parameter(i).type().endsWith("]")) {
          arrays.put(i, Header.ANY_LENGTH);
        }
      }
    }
    boolean plain = !variadic && CTypes.isUsual(answers.typeOf(subject));
    return callable(subject, type, variadic, arrays, plain);
  }

  /** The types of its parameters are for a signature to say. */
  private Function<ClangIr, Declaration> macro(HeaderSymbol subject) {
    int count = subject.prototype().parameters().size();
    ZigType.Function type =
        answers.isAnswered(subject)
            ? new ZigType.Function(
                ZigType.Convention.C, List.of(), types.result(answers.typeOf(subject)))
            : new ZigType.Function(
                ZigType.Convention.GENERIC,
                Collections.nCopies(count, Primitive.ANYTYPE),
                Primitive.ANYTYPE);
    return callable(subject, type, !answers.isAnswered(subject), Map.of(), false);
  }

  private Function<ClangIr, Declaration> callable(
      HeaderSymbol subject,
      ZigType.Function type,
      boolean variadic,
      Map<Integer, Long> arrays,
      boolean plain) {
    functions.add(
        subject.name().last(),
        new Header.Callee(subject.expression(), null, variadic, false, arrays),
        answers.codeOf(subject),
        plain);
    return _ ->
        functions.linked(new Declaration.Function(subject.name(), type, subject.prototype()));
  }

  private static String whyUnanswered(HeaderSymbol subject) {
    return switch (subject.kind()) {
      case INITIALISER -> "is a list in braces; name its struct with :signatures";
      case VALUE, FRAGMENT, MACRO -> NOT_CONSTANT;
      case TYPE, FUNCTION, VARIABLE -> "is not available to a C caller";
    };
  }

  /** Debug information has only those that were stated. */
  private Map<Named, Function<ClangIr, Declaration.Constant>> askAlignments() {
    Map<Named, Function<ClangIr, Declaration.Constant>> asked = new HashMap<>();
    types
        .records()
        .forEach(
            (type, record) -> {
              if (record.spelling() != null
                  && types.container(type).kind() != Container.Kind.OPAQUE) {
                String alignment = "_Alignof(" + Objects.requireNonNull(record.spelling()) + ")";
                asked.put(type, constants.ask(Name.ROOT, alignment, new Primitive("usize"), ""));
              }
            });
    return asked;
  }

  /** What a header defines for others is weak here, since a C source may include it too. */
  private String preamble(HeaderCompiler compiler, List<String> headers) {
    StringBuilder text = new StringBuilder("// " + compiler.digest + "\n");
    for (String name : answers.ir.exported()) {
      if (!name.startsWith(TypeQuestions.PREFIX) && name.matches("\\w+")) {
        text.append("#pragma weak ").append(name).append('\n');
      }
    }
    return text + HeaderImports.includes(headers);
  }
}
