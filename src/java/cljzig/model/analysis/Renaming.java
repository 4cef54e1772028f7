package cljzig.model.analysis;

import cljzig.model.syntax.References;
import cljzig.model.syntax.Token;
import cljzig.model.syntax.Tokens;
import cljzig.model.syntax.ZigSource;
import cljzig.model.type.Names;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Gives top-level declarations other names, in the declarations and wherever they are meant. */
public final class Renaming {
  private static final Set<String> MEMBER_LISTS = Set.of("enum", "union", "error");

  private final String text;
  private final Set<String> selves = new HashSet<>();

  /** The tokens that would mean a top-level declaration, if there were one of their name. */
  private final List<Token> mentions = new ArrayList<>();

  /** Those, and the names that are declared below the top level. */
  private final Set<String> names = new HashSet<>();

  public Renaming(ZigSource source) {
    text = source.text();
    Tokens tokens = source.tokens();
    for (int i = 0; i < tokens.size(); i++) {
      if (References.bindsThis(tokens, i)) {
        selves.add(tokens.at(i).value());
      }
    }
    Deque<Integer> open = new ArrayDeque<>();
    for (int i = 0; i < tokens.size(); i++) {
      Token token = tokens.at(i);
      if (token.nesting() > 0) {
        open.push(i);
      } else if (token.nesting() < 0) {
        open.poll();
      } else if (isMemberOfThis(tokens, i)) {
        mentions.add(token);
      } else if (token.isName() && !isMemberOrLabel(tokens, i, open.peek())) {
        names.add(token.value());
        if (open.isEmpty() || !isDeclared(tokens, i)) {
          mentions.add(token);
        }
      }
    }
  }

  /** Zig lets no local have the name of a top-level declaration, so these are taken. */
  public Set<String> names() {
    return names;
  }

  /** The names that the text from {@code start} to {@code end} mentions. */
  public Set<String> mentionedIn(int start, int end) {
    Set<String> found = new HashSet<>();
    for (Token token : within(start, end)) {
      found.add(token.value());
    }
    return found;
  }

  /** That part of the text, with each name that {@code renamed} has replaced. No line moves. */
  public String apply(int start, int end, Map<String, String> renamed) {
    StringBuilder out = new StringBuilder();
    int done = start;
    for (Token token : within(start, end)) {
      String name = renamed.get(token.value());
      if (name != null) {
        out.append(text, done, token.start());
        out.append(token.isName() ? Names.identifier(name) : Names.literal(name));
        done = token.end();
      }
    }
    return out.append(text, done, end).toString();
  }

  private List<Token> within(int start, int end) {
    return mentions.subList(firstFrom(start), firstFrom(end));
  }

  private int firstFrom(int offset) {
    int found =
        Collections.binarySearch(
            mentions,
            new Token(Token.Kind.END, "", offset, offset),
            Comparator.comparingInt(Token::start));
    return found >= 0 ? found : -found - 1;
  }

  /** As in {@code Self.name}, {@code @This().name} or {@code @field(Self, "name")}. */
  private boolean isMemberOfThis(Tokens tokens, int index) {
    Token token = tokens.at(index);
    Token owner = tokens.at(index - 2);
    boolean member =
        token.kind() == Token.Kind.STRING
            ? tokens.at(index - 1).is(",")
            : token.isName() && tokens.at(index - 1).is(".");
    return member
        && (tokens.at(index - 4).is("@This") || (owner.isName() && selves.contains(owner.value())));
  }

  private static boolean isMemberOrLabel(Tokens tokens, int index, @Nullable Integer bracket) {
    Token before = tokens.at(index - 1);
    Token earlier = tokens.at(index - 2);
    if (before.is(".")) {
      return !earlier.is(".");
    }
    if (before.is(":") && (earlier.is("break") || earlier.is("continue"))) {
      return true;
    }
    if (bracket == null || !tokens.at(bracket).is("{") || isDeclared(tokens, index)) {
      return false;
    }
    return tokens.at(index + 1).is(":")
        || ((before.is("{") || before.is(","))
            && MEMBER_LISTS.contains(keywordBefore(tokens, bracket)));
  }

  /** What the brace opens: {@code enum} for {@code enum(u8)}, and so on. */
  static String keywordBefore(Tokens tokens, int brace) {
    int keyword = brace - 1;
    if (tokens.at(keyword).is(")")) {
      for (int depth = -1; depth < 0 && keyword > 0; ) {
        depth += tokens.at(--keyword).nesting();
      }
      keyword--;
    }
    return tokens.at(keyword).value();
  }

  private static boolean isDeclared(Tokens tokens, int index) {
    return tokens.at(index - 1).is("fn") || References.isBinding(tokens, index);
  }
}
