package cljzig.model.syntax;

import cljzig.model.type.Type;
import cljzig.model.type.TypeDeclaration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.Set;

/**
 * Finds the names in Zig text that may refer to something outside it. Where that is in doubt, the
 * name is counted: one too many only brings an unused declaration along.
 *
 * <p>A member of an outside name is given as {@code Owner.member}, since the owner may turn out to
 * be {@code @This()}.
 */
public final class References {
  private static final Set<String> BEFORE_POINTERS_CONST =
      Set.of("]", "*", ")", "allowzero", "volatile");

  private final Tokens tokens;
  private final Set<String> found = new HashSet<>();
  private final Set<String> bound = new HashSet<>();
  private final Set<String> boundToThis = new HashSet<>();

  private References(Tokens tokens) {
    this.tokens = tokens;
  }

  static Set<String> in(Tokens tokens) {
    return new References(tokens).find();
  }

  /** The names that lead to a file's own type; none for any other. */
  public static Set<String> ofCounterpart(Type.Declared type) {
    TypeDeclaration.Counterpart own = type.declaration().counterpart();
    return own == null ? Set.of() : in(Tokens.of(own.expression()));
  }

  /** Whether the tokens from {@code name} on are {@code Self = @This()}. */
  public static boolean bindsThis(Tokens tokens, int name) {
    return tokens.at(name + 1).is("=") && tokens.at(name + 2).is("@This");
  }

  private Set<String> find() {
    Deque<Set<String>> blocks = new ArrayDeque<>();
    blocks.push(new HashSet<>());
    for (int i = 0; i < tokens.size(); i++) {
      Token token = tokens.at(i);
      if (token.is("{")) {
        blocks.push(new HashSet<>());
      } else if (token.is("}") && blocks.size() > 1) {
        bound.removeAll(blocks.pop());
      } else if (token.isName() && isBinding(tokens, i)) {
        if (bound.add(token.value())) {
          blocks.getFirst().add(token.value());
        }
        if (bindsThis(tokens, i)) {
          boundToThis.add(token.value());
        }
      } else if (isMember(i)) {
        addMember(i);
      } else if (isReference(i) && !bound.contains(token.value())) {
        found.add(token.value());
      }
    }
    return found;
  }

  /** A {@code const} in a pointer type binds nothing. */
  public static boolean isBinding(Tokens tokens, int index) {
    Token before = tokens.at(index - 1);
    return before.is("var")
        || (before.is("const") && !BEFORE_POINTERS_CONST.contains(tokens.at(index - 2).value()));
  }

  /** As in {@code Self.name}, or {@code @field(Self, "name")}. */
  private boolean isMember(int index) {
    Token before = tokens.at(index - 1);
    return tokens.at(index).kind() == Token.Kind.STRING
        ? before.is(",")
        : before.is(".") && !tokens.at(index - 2).is(".");
  }

  private void addMember(int index) {
    Token owner = tokens.at(index - 2);
    String member = tokens.at(index).value();
    if (tokens.at(index - 4).is("@This")
        || (owner.isName() && boundToThis.contains(owner.value()))) {
      found.add(member);
    } else if (owner.isName() && !bound.contains(owner.value())) {
      found.add(owner.value() + "." + member);
    }
  }

  private boolean isReference(int index) {
    Token before = tokens.at(index - 1);
    if (tokens.at(index).kind() == Token.Kind.STRING) {
      // As in @extern(T, .{ .name = "name" }).
      return before.is("=") && tokens.at(index - 2).is("name");
    }
    boolean label =
        tokens.at(index + 1).is(":") && (before.is("(") || before.is(",") || before.is("{"));
    return tokens.at(index).isName() && !label;
  }
}
