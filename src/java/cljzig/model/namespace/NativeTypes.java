package cljzig.model.namespace;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import cljzig.base.data.Suggestions;
import cljzig.model.layout.DeclaredLayouts;
import cljzig.model.layout.NativeTypeTable;
import cljzig.model.type.Names;
import cljzig.model.type.NativeType;
import cljzig.model.type.Resolver;
import cljzig.model.type.Scalar;
import cljzig.model.type.TypeDeclaration;
import cljzig.model.type.TypeDeclarations;
import cljzig.model.type.TypeForm;
import cljzig.model.type.TypeForms;
import cljzig.model.type.TypeScope;
import clojure.lang.ExceptionInfo;
import clojure.lang.IPersistentVector;
import clojure.lang.Symbol;
import java.math.BigInteger;
import org.jspecify.annotations.Nullable;

/** Finds the native type that a name or a form stands for in a namespace. */
public final class NativeTypes {
  /** Has no native types, so that a type which points to itself is resolved only once. */
  private static final TypeScope DECLARATIONS =
      new TypeScope() {
        @Override
        public @Nullable TypeDeclaration find(Symbol namespace, Symbol name) {
          return NamespaceTypes.SCOPE.find(namespace, name);
        }

        @Override
        public Symbol homeOf(Symbol namespace, Symbol name) {
          return NamespaceTypes.SCOPE.homeOf(namespace, name);
        }

        @Override
        public @Nullable NativeType nativeType(Symbol namespace, Symbol name) {
          return imported(namespace, name);
        }
      };

  private NativeTypes() {}

  /** The type of a {@code newz} or a cast. */
  public static NativeType of(Symbol namespace, @Nullable Object form) {
    if (form instanceof IPersistentVector vector && vector.count() > 1) {
      String head = String.valueOf(vector.nth(0));
      if (head.equals(":array") && vector.count() == 3) {
        return array(vector.nth(1), of(namespace, vector.peek()));
      }
      if (head.equals(":handle") || head.equals(":ptr")) {
        return new NativeType.Pointer(of(namespace, vector.peek()), vector.count() == 3);
      }
    }
    if (Scalar.VOID.keyword().equals(form)) {
      return NativeType.Opaque.VOID;
    }
    if (form instanceof Symbol name) {
      return named(namespace, name);
    }
    TypeForm parsed = TypeForms.parse(form, new NamespaceTypes.Aliases(namespace));
    return layouts().of(new Resolver(namespace, DECLARATIONS).field(parsed));
  }

  /** What a {@code [:handle name]} points to. Null if only Zig knows. */
  static @Nullable NativeType behindHandle(Symbol namespace, Symbol name) {
    try {
      return find(namespace, name);
    } catch (ExceptionInfo _) {
      // A handle to a type that cannot be looked into is still a handle.
      return null;
    }
  }

  private static NativeType named(Symbol namespace, Symbol name) {
    NativeType type = find(namespace, name);
    if (type != null) {
      return type;
    }
    Object alias = new NamespaceTypes.Aliases(namespace).expand(name);
    if (alias != null && !alias.equals(name)) {
      return of(namespace, TypeForms.parse(name, new NamespaceTypes.Aliases(namespace)).form());
    }
    String near = Suggestions.nearMiss(name.getName(), home(namespace, name).importedTypeNames());
    throw Failure.of(
            "unknown-type-name",
            "No imported or declared type is named %s.%s"
                .formatted(name, near == null ? "" : " Did you mean " + near + "?"))
        .with("type-name", name)
        .build();
  }

  private static @Nullable NativeType find(Symbol namespace, Symbol name) {
    TypeDeclaration declared = NamespaceTypes.SCOPE.find(namespace, name);
    if (declared != null && declared.counterpart() == null) {
      Declarations home = Declarations.of(declared.namespace());
      // A defz of the same name has taken its place in Zig.
      return home.snapshot().texts().containsKey(Names.plain(declared.name()))
          ? null
          : home.layoutOf(declared.name(), () -> declared(declared));
    }
    NativeType type =
        declared == null
            ? imported(namespace, name)
            : imported(declared.namespace(), Data.bare(name));
    return type != null ? type : primitive(name.getName());
  }

  private static NativeType declared(TypeDeclaration type) {
    return layouts().of(new Resolver(type.namespace(), DECLARATIONS).named(type.name()));
  }

  private static @Nullable NativeType imported(Symbol namespace, Symbol name) {
    return home(namespace, name).importedType(name.getName());
  }

  private static Declarations home(Symbol namespace, Symbol name) {
    return Declarations.of(NamespaceTypes.SCOPE.homeOf(namespace, name));
  }

  private static @Nullable NativeType primitive(String name) {
    Scalar scalar = Scalar.ofZig(name);
    if (scalar != null && scalar.hasCarrier()) {
      return NativeTypeTable.numeric(scalar);
    }
    return name.equals(NativeType.Opaque.VOID.name()) ? NativeType.Opaque.VOID : null;
  }

  private static NativeType array(@Nullable Object length, NativeType element) {
    BigInteger count = TypeDeclarations.integer(length);
    if (count == null
        || count.signum() < 0
        || count.multiply(BigInteger.valueOf(Math.max(1, element.size()))).bitLength() > 62) {
      throw Failure.of(
              "malformed-compound",
              "The length of an [:array n T] is a count that memory could hold, not "
                  + Data.describe(length)
                  + ".")
          .build();
    }
    return new NativeType.Array(count.longValue(), element);
  }

  private static DeclaredLayouts layouts() {
    return new DeclaredLayouts(handle -> behindHandle(handle.home(), handle.tag()));
  }
}
