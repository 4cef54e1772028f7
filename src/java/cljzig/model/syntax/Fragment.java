package cljzig.model.syntax;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A run of a source's text that goes into a library whole: a body, a file, or one top-level
 * declaration.
 */
public record Fragment(ZigSource source, int start, int end, Tokens tokens) {
  /** The standard library looks for this name itself. */
  public static final String STD_OPTIONS = "std_options";

  private static final Set<String> MODIFIERS =
      Set.of("pub", "export", "extern", "inline", "noinline", "threadlocal");
  private static final Set<String> DECLARERS = Set.of("fn", "const", "var");
  private static final Set<String> BLOCKS = Set.of("comptime", "test");

  public static Fragment whole(ZigSource source) {
    return new Fragment(source, 0, source.text().length(), source.tokens());
  }

  /** The top-level declarations of a source, less its tests. */
  public static List<Fragment> declarations(ZigSource source) {
    Tokens tokens = source.tokens();
    List<Fragment> found = new ArrayList<>();
    int first = 0;
    while (first < tokens.size()) {
      int last = lastOfDeclaration(tokens, first);
      if (!tokens.at(first).is("test")) {
        found.add(
            new Fragment(
                source,
                tokens.at(first).start(),
                tokens.at(last).end(),
                tokens.slice(first, last + 1)));
      }
      first = last + 1;
    }
    return found;
  }

  public String text() {
    return source.text().substring(start, end);
  }

  /** The name that this declaration declares. */
  public @Nullable String name() {
    int keyword = keyword(tokens, 0);
    boolean named = isAmong(tokens.at(keyword), DECLARERS) && tokens.at(keyword + 1).isName();
    return named ? tokens.at(keyword + 1).value() : null;
  }

  /** The name, or for a declaration that has none, its text. */
  public String key() {
    String name = name();
    return name == null ? text() : name;
  }

  /** Whether this is {@code const Self = @This();}, under any name. */
  public boolean isThis() {
    return References.bindsThis(tokens, keyword(tokens, 0) + 1);
  }

  /** Whether this is {@code const name = @import(..);}, or the same with {@code @cImport}. */
  public boolean isImport() {
    int builtin = keyword(tokens, 0) + 3;
    return (tokens.at(builtin).is("@import") || tokens.at(builtin).is("@cImport"))
        && tokens.at(tokens.closing(builtin + 1) + 1).is(";");
  }

  public boolean declares(String keyword) {
    return tokens.at(keyword(tokens, 0)).is(keyword);
  }

  /** Whether this takes effect without being named: an export, a comptime block, std's options. */
  public boolean isAmbient() {
    return name() == null
        || STD_OPTIONS.equals(name())
        || tokens.at(0).is("export")
        || tokens.at(1).is("export");
  }

  /** The names that may refer to declarations outside this text. */
  public Set<String> references() {
    return References.in(tokens);
  }

  /** The statements {@code const std = @import("std");} that are not at the top level. */
  public List<Tokens> localImportsOfStd(boolean isBody) {
    List<Tokens> found = new ArrayList<>();
    int depth = isBody ? 1 : 0;
    for (int i = 0; i < tokens.size(); i++) {
      depth += tokens.at(i).nesting();
      if (depth > 0
          && !tokens.at(i - 1).is("pub")
          && tokens.at(i).is("const")
          && tokens.at(i + 1).is("std")
          && tokens.at(i + 3).is("@import")
          && tokens.at(i + 5).value().equals("std")
          && tokens.at(i + 7).is(";")) {
        found.add(tokens.slice(i, i + 8));
      }
    }
    return found;
  }

  /** A bracket that has no partner, which makes Zig complain about some later line. */
  public @Nullable Token unbalanced() {
    Deque<Token> open = new ArrayDeque<>();
    for (Token token : tokens.all()) {
      if (token.nesting() > 0) {
        open.push(token);
      } else if (token.nesting() < 0 && open.poll() == null) {
        return token;
      }
    }
    return open.peek();
  }

  private static int keyword(Tokens tokens, int first) {
    int index = first;
    while (isAmong(tokens.at(index), MODIFIERS) || tokens.at(index).kind() == Token.Kind.STRING) {
      index++;
    }
    return index;
  }

  /** A function's result type can hold braces too, so its body is known by what follows. */
  private static int lastOfDeclaration(Tokens tokens, int first) {
    Token keyword = tokens.at(keyword(tokens, first));
    boolean endsInBlock = keyword.is("fn") || isAmong(keyword, BLOCKS);
    int depth = 0;
    for (int i = first; i < tokens.size(); i++) {
      Token token = tokens.at(i);
      depth = Math.max(0, depth + token.nesting());
      if (depth == 0
          && (token.is(";")
              || (endsInBlock && token.is("}") && startsDeclaration(tokens.at(i + 1))))) {
        return i;
      }
    }
    return tokens.size() - 1;
  }

  private static boolean startsDeclaration(Token token) {
    return isAmong(token, MODIFIERS) || isAmong(token, DECLARERS) || isAmong(token, BLOCKS);
  }

  private static boolean isAmong(Token token, Set<String> keywords) {
    return token.kind() == Token.Kind.WORD && keywords.contains(token.value());
  }
}
