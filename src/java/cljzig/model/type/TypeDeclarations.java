package cljzig.model.type;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import cljzig.model.options.Options;
import cljzig.model.type.TypeDeclaration.Field;
import cljzig.model.type.TypeDeclaration.Iteration;
import cljzig.model.type.TypeDeclaration.Member;
import clojure.lang.BigInt;
import clojure.lang.IPersistentVector;
import clojure.lang.Keyword;
import clojure.lang.Symbol;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Parses the forms of one type declaration, checking their shape alone. */
public record TypeDeclarations(Symbol namespace, Symbol name) {

  public TypeDeclaration.Fields struct(
      @Nullable Object fields,
      @Nullable Object options,
      @Nullable Symbol factory,
      TypeForms.@Nullable Aliases aliases) {
    Options.requireKnownKeys(options, List.of("clj-zig/iter"));
    Composite.Kind kind =
        Data.isSet(options, "packed") ? Composite.Kind.PACKED : Composite.Kind.STRUCT;
    Object iter = Data.get(options, "clj-zig/iter");
    Iteration iteration =
        Data.get(iter, "next") instanceof String next
                && Data.get(iter, "deinit") instanceof String deinit
            ? new Iteration(next, deinit)
            : null;
    return new TypeDeclaration.Fields(
        namespace, name, kind, fields(fields, aliases), iteration, factory, null);
  }

  public TypeDeclaration.Fields union(
      @Nullable Object members, TypeForms.@Nullable Aliases aliases) {
    List<Field> fields = fields(members, aliases);
    if (fields.isEmpty()) {
      throw Failure.of("malformed-members", "A union needs at least one member.").build();
    }
    return new TypeDeclaration.Fields(
        namespace, name, Composite.Kind.UNION, fields, null, null, null);
  }

  public TypeDeclaration.Enumeration enumeration(
      @Nullable Object members, @Nullable Object options) {
    Options.requireKnownKeys(options, List.of());
    Scalar backing = backing(Data.get(options, "backing"));
    List<Object> items = pairs(members, "malformed-members", "member");
    List<Member> parsed = new ArrayList<>();
    Map<BigInteger, Symbol> taken = new HashMap<>();
    for (int i = 0; i < items.size(); i += 2) {
      Symbol member = Data.bare((Symbol) items.get(i));
      BigInteger value = value(member, items.get(i + 1), backing);
      Symbol earlier = taken.put(value, member);
      if (earlier != null) {
        throw Failure.of(
                "malformed-members",
                "The members %s and %s both have the value %s.".formatted(earlier, member, value))
            .with("member", member)
            .build();
      }
      parsed.add(new Member(member, value));
    }
    if (parsed.isEmpty()) {
      throw Failure.of("malformed-members", "An enum needs at least one member.").build();
    }
    return new TypeDeclaration.Enumeration(namespace, name, backing, parsed, null);
  }

  /** The value of an integer of any of Clojure's classes, or null for anything else. */
  public static @Nullable BigInteger integer(@Nullable Object value) {
    if (value instanceof Long
        || value instanceof Integer
        || value instanceof Short
        || value instanceof Byte) {
      return BigInteger.valueOf(((Number) value).longValue());
    }
    if (value instanceof BigInt big) {
      return big.toBigInteger();
    }
    return value instanceof BigInteger big ? big : null;
  }

  private static List<Field> fields(@Nullable Object form, TypeForms.@Nullable Aliases aliases) {
    List<Object> items = pairs(form, "malformed-fields", "field");
    List<Field> fields = new ArrayList<>();
    for (int i = 0; i < items.size(); i += 2) {
      fields.add(
          new Field(Data.bare((Symbol) items.get(i)), TypeForms.parse(items.get(i + 1), aliases)));
    }
    return fields;
  }

  /** The items of a vector in which every other one is a name, distinct from the rest. */
  private static List<Object> pairs(@Nullable Object form, String code, String what) {
    if (!(form instanceof IPersistentVector vector) || vector.count() % 2 != 0) {
      throw Failure.of(code, "The " + what + "s are a vector of pairs, each starting with a name.")
          .build();
    }
    List<Symbol> names = new ArrayList<>();
    for (int i = 0; i < vector.count(); i += 2) {
      if (!(vector.nth(i) instanceof Symbol symbol)) {
        throw Failure.of(
                "bad-field-name",
                "A %s is named by a symbol, not by %s."
                    .formatted(what, Data.describe(vector.nth(i))))
            .with(what, vector.nth(i))
            .build();
      }
      names.add(symbol);
    }
    Names.requireDistinct(names, what + "s");
    return Data.items(vector);
  }

  private static Scalar backing(@Nullable Object form) {
    if (form == null) {
      return Scalar.I32;
    }
    Scalar scalar = form instanceof Keyword keyword ? Scalar.named(keyword.getName()) : null;
    if (scalar == null || !scalar.isInteger()) {
      throw Failure.of(
              "bad-enum-backing",
              "An enum is backed by an integer type, not by " + Data.describe(form) + ".")
          .with("backing", form)
          .build();
    }
    return scalar;
  }

  private static BigInteger value(Symbol member, @Nullable Object form, Scalar backing) {
    BigInteger value = integer(form);
    if (value == null) {
      throw Failure.of(
              "non-integer-member",
              "The value of %s must be a literal integer, not %s."
                  .formatted(member, Data.describe(form)))
          .with("member", member)
          .build();
    }
    if (!backing.holds(value)) {
      throw Failure.of(
              "enum-value-overflow",
              "The value %s of %s does not fit in %s.".formatted(value, member, backing.keyword()))
          .with("member", member)
          .with("value", form)
          .with("backing", backing.keyword())
          .with("lo", BigInt.fromBigInteger(backing.min()))
          .with("hi", BigInt.fromBigInteger(backing.max()))
          .build();
    }
    return value;
  }
}
