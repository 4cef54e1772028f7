package cljzig.model.analysis;

import cljzig.base.data.Failure;
import cljzig.model.syntax.DocComments;
import cljzig.model.syntax.Fragment;
import cljzig.model.syntax.Tokens;
import cljzig.model.syntax.ZigSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.StringJoiner;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/**
 * What the text of a function says and its type does not.
 *
 * @param text the declaration without its body
 * @param result the result's type as it is written
 */
public record Prototype(String text, String doc, List<Parameter> parameters, String result) {

  public static final Prototype UNKNOWN = new Prototype("", "", List.of(), "");

  private static final Set<String> ATTRIBUTES =
      Set.of("callconv", "align", "linksection", "addrspace");

  private static final Pattern PATH = Pattern.compile("(?<![\\w.@])[A-Za-z_]\\w*+(?:\\.\\w++)*+");

  /** The name or the type is empty if it is not written. */
  public record Parameter(String name, String type, boolean isComptime) {
    public Parameter(String name, String type) {
      this(name, type, false);
    }
  }

  public Parameter parameter(int index) {
    return index < parameters.size() ? parameters.get(index) : new Parameter("", "");
  }

  public Prototype withDoc(String other) {
    return new Prototype(text, other, parameters, result);
  }

  /** Of the first function at or after a position that the compiler gave. */
  public static Prototype at(ZigSource source, int line, int column) {
    Tokens all = source.tokens();
    int keyword = all.indexAt(source.offsetOf(line, column));
    while (keyword < all.size() && !all.at(keyword).is("fn")) {
      keyword++;
    }
    return keyword == all.size() ? UNKNOWN : read(source, keyword);
  }

  /** Of a top-level function. Throws if there is none, or if it is not even well formed. */
  public static Prototype named(ZigSource source, String entry) {
    Tokens function = declaration(source, entry);
    for (Tokens parameter : parameters(function, function.indexOf("("))) {
      if (typeOf(parameter).size() == parameter.size() || typeOf(parameter).size() == 0) {
        String text = source.textOf(parameter);
        throw Failure.of(
                "malformed-parameter",
                "Cannot infer the parameter `%s` of %s: it is not `name: Type`."
                    .formatted(text, entry))
            .with("param", text)
            .build();
      }
    }
    return of(source, function);
  }

  /** Of a declaration that is a function. */
  public static Prototype of(Fragment function) {
    return of(function.source(), function.tokens());
  }

  /** The names that its types are written with, such as {@code std.Random.Pcg}. */
  public List<String> names() {
    StringJoiner types = new StringJoiner(",");
    parameters.forEach(parameter -> types.add(parameter.type()));
    return PATH.matcher(types.add(result).toString()).results().map(MatchResult::group).toList();
  }

  private static Prototype of(ZigSource source, Tokens function) {
    return read(source, source.tokens().indexAt(function.at(function.indexOf("fn")).start()));
  }

  static Tokens declaration(ZigSource source, String entry) {
    for (Fragment declaration : Fragment.declarations(source)) {
      if (entry.equals(declaration.name()) && declaration.declares("fn")) {
        return declaration.tokens();
      }
    }
    throw Failure.of(
            "inferred-fn-not-found",
            source.locate(0).label() + " has no top-level fn " + entry + ".")
        .with("name", entry)
        .build();
  }

  /** What stands between the commas of the list that starts at {@code open}. */
  public static List<Tokens> parameters(Tokens function, int open) {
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

  /** A parameter without its name, if it has one. */
  static Tokens typeOf(Tokens parameter) {
    int name = parameter.at(0).is("noalias") || parameter.at(0).is("comptime") ? 1 : 0;
    boolean named = parameter.at(name).isName() && parameter.at(name + 1).is(":");
    return named ? parameter.slice(name + 2, parameter.size()) : parameter;
  }

  /** The tokens between the parameters and the body, less {@code callconv(..)} and its like. */
  static Tokens resultType(Tokens tokens, int open) {
    int first = Math.min(tokens.closing(open) + 1, tokens.size());
    while (ATTRIBUTES.contains(tokens.at(first).value())) {
      first = Math.min(tokens.closing(first + 1) + 1, tokens.size());
    }
    int end = first;
    while (end < tokens.size()
        && !tokens.at(end).is(";")
        && !(tokens.at(end).is("{") && !tokens.opensType(end))) {
      end = Math.min((tokens.at(end).nesting() > 0 ? tokens.closing(end) : end) + 1, tokens.size());
    }
    return tokens.slice(first, end);
  }

  private static Prototype read(ZigSource source, int keyword) {
    Tokens function = source.tokens().slice(keyword, source.tokens().size());
    int open = function.indexOf("(");
    List<Parameter> parameters = new ArrayList<>();
    for (Tokens parameter : parameters(function, open)) {
      Tokens type = typeOf(parameter);
      String name = parameter.at(parameter.size() - type.size() - 2).value();
      parameters.add(new Parameter(name, source.textOf(type), parameter.at(0).is("comptime")));
    }
    Tokens result = resultType(function, open);
    int end = Math.max(result.at(result.size() - 1).end(), function.at(0).end());
    String text =
        source
            .text()
            .substring(function.at(0).start(), end)
            .replaceAll("//.*", "")
            .replaceAll("\\s+", " ")
            .replace("( ", "(")
            .replace(", )", ")");
    return new Prototype(
        text, DocComments.before(source, keyword), parameters, source.textOf(result));
  }
}
