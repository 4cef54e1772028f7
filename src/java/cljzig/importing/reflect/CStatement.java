package cljzig.importing.reflect;

import cljzig.model.analysis.Prototype;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The tokens of one top-level declaration of C. It finds names, and makes no sense of types. */
final class CStatement {
  private static final Pattern ATTRIBUTE = Pattern.compile("__(attribute|asm|declspec)(__)?|asm");
  private static final Pattern NOISE = Pattern.compile("extern|_*(restrict|extension)_*");
  private static final Set<String> TAGS = Set.of("struct", "union", "enum");
  private static final Set<String> QUALIFIERS = Set.of("const", "volatile", "register");
  private static final Set<String> TYPE_WORDS =
      Set.of("void", "char", "short", "int", "long", "float", "double", "signed", "unsigned");

  private final List<String> tokens = new ArrayList<>();

  CStatement(List<String> written) {
    for (int i = 0; i < written.size(); i++) {
      String token = written.get(i);
      if (ATTRIBUTE.matcher(token).matches()) {
        i = closing(written, i + 1);
      } else if (!NOISE.matcher(token).matches()) {
        tokens.add(token);
      }
    }
  }

  /** The names that it declares, and some that it only uses; none of a parameter or a field. */
  List<String> names() {
    List<String> names = new ArrayList<>();
    int depth = 0;
    int enumDepth = -1;
    for (int i = 0; i < tokens.size(); i++) {
      String token = tokens.get(i);
      depth += nesting(token);
      if (token.equals("{") && (at(i - 1).equals("enum") || at(i - 2).equals("enum"))) {
        enumDepth = depth;
      }
      enumDepth = depth < enumDepth ? -1 : enumDepth;
      boolean member = depth == enumDepth && (at(i - 1).equals("{") || at(i - 1).equals(","));
      boolean wrapped = depth == 1 && at(i + 1).equals(")") && at(i + 2).equals("(");
      if (isName(token) && (depth == 0 || member || wrapped || TAGS.contains(at(i - 1)))) {
        names.add(token);
      }
    }
    return names;
  }

  /** The name of the function that it declares, if it does. */
  @Nullable String function() {
    int open = parameterList();
    return open < 0 ? null : at(at(open - 1).equals(")") ? open - 2 : open - 1);
  }

  Prototype prototype() {
    List<Prototype.Parameter> parameters = new ArrayList<>();
    int open = parameterList();
    int close = closing(tokens, open);
    for (int first = open + 1, i = first; i <= close; i++) {
      if (i == close || at(i).equals(",")) {
        parameters.add(parameter(new ArrayList<>(tokens.subList(first, i))));
        first = i + 1;
      } else if (nesting(at(i)) > 0) {
        i = Math.min(closing(tokens, i), close - 1);
      }
    }
    return new Prototype(text(tokens), "", parameters, text(tokens.subList(0, open - 1)), false);
  }

  /** The name and the type of a typedef that is not of a struct, a union or an enum. */
  Prototype.@Nullable Parameter alias() {
    List<String> words = new ArrayList<>(tokens);
    if (!words.remove("typedef") || words.isEmpty() || TAGS.contains(words.getFirst())) {
      return null;
    }
    Prototype.Parameter alias = parameter(words);
    return words.contains(alias.name()) ? null : alias;
  }

  /** Those of the struct that it defines. Of several in one declaration, it has the last. */
  List<Prototype.Parameter> fields() {
    List<Prototype.Parameter> fields = new ArrayList<>();
    for (int first = tokens.indexOf("{") + 1, i = first; first > 0 && i < tokens.size(); i++) {
      if (at(i).equals(";")) {
        fields.add(parameter(new ArrayList<>(tokens.subList(first, i))));
        first = i + 1;
      }
    }
    return fields;
  }

  /** Where the parameters of {@code f(..)} or {@code (f)(..)} open, or minus one. */
  private int parameterList() {
    int open = tokens.indexOf("(");
    if (open < 1 || tokens.contains("typedef") || tokens.subList(0, open).contains("{")) {
      return -1;
    }
    if (isName(at(open + 1)) && at(open + 2).equals(")") && at(open + 3).equals("(")) {
      return open + 3;
    }
    return isName(at(open - 1)) && !at(open + 1).equals("*") ? open : -1;
  }

  private static Prototype.Parameter parameter(List<String> words) {
    int end = words.contains("(") ? words.indexOf(")") : words.indexOf("[");
    int last = (end < 0 ? words.size() : end) - 1;
    boolean named =
        last > 0
            && isName(words.get(last))
            && !TYPE_WORDS.contains(words.get(last))
            && !QUALIFIERS.contains(words.get(last))
            && !TAGS.contains(words.get(last - 1))
            && !QUALIFIERS.containsAll(words.subList(0, last));
    String name = named ? words.remove(last) : "";
    return new Prototype.Parameter(name, text(words));
  }

  private static String text(List<String> words) {
    return String.join(" ", words)
        .replaceAll("(?<=[*(\\[]) | (?=[,)\\[\\]])| (?=\\((?! \\*))", "")
        .replace(". . .", "...");
  }

  private static int closing(List<String> words, int open) {
    int depth = 0;
    for (int i = open; i < words.size(); i++) {
      depth += nesting(words.get(i));
      if (depth <= 0) {
        return i;
      }
    }
    return words.size();
  }

  private static int nesting(String token) {
    return "([{".contains(token) ? 1 : ")]}".contains(token) ? -1 : 0;
  }

  private static boolean isName(String token) {
    return Character.isJavaIdentifierStart(token.charAt(0));
  }

  private String at(int index) {
    return index >= 0 && index < tokens.size() ? tokens.get(index) : ";";
  }
}
