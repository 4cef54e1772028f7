package cljzig.model.type;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import clojure.lang.ExceptionInfo;
import clojure.lang.Symbol;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The named types that one {@link Resolver} has met. Each is made once, so that it may recur. */
final class DeclaredTypes {
  private static final int IN_PROGRESS = -1;

  private final Resolver resolver;
  private final Symbol namespace;
  private final TypeScope scope;
  private final Map<Symbol, Type.Declared> known = new HashMap<>();
  private final Map<Composite, Integer> heights = new HashMap<>();
  private final List<Composite> unchecked = new ArrayList<>();
  private @Nullable TypeDeclaration pending;
  private int unfinished;

  DeclaredTypes(Resolver resolver, Symbol namespace, TypeScope scope) {
    this.resolver = resolver;
    this.namespace = namespace;
    this.scope = scope;
  }

  Type.Declared declare(TypeDeclaration declaration, TypeContext place) {
    pending = declaration;
    return resolve(declaration, place);
  }

  boolean isKnown(Symbol name, TypeContext place) {
    return find(name, place) != null;
  }

  Type.Declared resolve(Symbol name, TypeContext place) {
    TypeDeclaration declaration = find(name, place);
    if (declaration != null) {
      return resolve(declaration, place);
    }
    if (pending != null && place.indirect() && scope.isAnnounced(place.namespace(), name)) {
      return new Composite(
          new TypeDeclaration.Fields(
              namespace, name, Composite.Kind.UNION, List.of(), null, null, null),
          name.getName());
    }
    String message = "There is no deftypez, defrecordz, defenumz or defunionz named " + name + ".";
    if (pending == null) {
      throw Failure.of("unknown-type-name", message).with("type-name", name).build();
    }
    throw Failure.of(
            "unknown-field",
            message
                + " Declare it first, or announce it with declarez and reach it through a slice.")
        .build();
  }

  /** Whether the name is of a struct or union of C that is no data, and so has only handles. */
  boolean isHandleOfC(Symbol name, TypeContext place) {
    return !isKnown(name, place)
        && NativeType.InC.of(scope.nativeType(place.namespace(), name)) != null;
  }

  /** A handle's type needs no declaration here: it may be any Zig type of its namespace. */
  Type.Handle handle(Symbol name, boolean constant, TypeContext place) {
    Symbol home = scope.homeOf(place.namespace(), name);
    Symbol tag = Symbol.intern(null, name.getName());
    return new Type.Handle(
        tag,
        home,
        Names.plain(tag),
        constant,
        scope.nativeType(place.namespace(), name),
        false,
        null,
        false);
  }

  private @Nullable TypeDeclaration find(Symbol name, TypeContext place) {
    if (pending != null
        && pending.name().getName().equals(name.getName())
        && pending.namespace().equals(scope.homeOf(place.namespace(), name))) {
      return pending;
    }
    return scope.find(place.namespace(), name);
  }

  private Type.Declared resolve(TypeDeclaration declaration, TypeContext place) {
    Symbol home = declaration.namespace();
    Symbol key = Symbol.intern(home.toString(), declaration.name().getName());
    Type.Declared existing = known.get(key);
    if (existing != null) {
      return existing;
    }
    // The plain name of a file's own type may be taken, by that file.
    String zigName =
        (home.equals(namespace) ? "" : home + "/")
            + Names.plain(declaration.name())
            + (declaration.counterpart() == null ? "" : TypeDeclaration.Counterpart.SUFFIX);
    if (declaration instanceof TypeDeclaration.Enumeration enumeration) {
      known.put(key, new Type.Enumeration(enumeration, zigName));
      return resolve(declaration, place);
    }
    Composite composite = new Composite((TypeDeclaration.Fields) declaration, zigName);
    if (declaration.counterpart() != null) {
      composite.setImported(scope.nativeType(home, declaration.name()));
    }
    known.put(key, composite);
    unchecked.add(composite);
    unfinished++;
    List<Composite.Field> fields = new ArrayList<>();
    for (TypeDeclaration.Field field : composite.declaration().fields()) {
      fields.add(field(composite, field, place.field(home)));
    }
    composite.complete(fields);
    if (--unfinished == 0) {
      for (Composite finished : unchecked) {
        height(finished);
      }
      unchecked.clear();
    }
    return composite;
  }

  private Composite.Field field(Composite owner, TypeDeclaration.Field field, TypeContext place) {
    try {
      Type type =
          owner.kind() == Composite.Kind.UNION
              ? resolver.typeOrVoid(field.form(), place)
              : resolver.type(field.form(), place);
      if (owner.kind() == Composite.Kind.PACKED && !isPackable(type)) {
        throw Failure.of(
                "unsupported-packed-field",
                "A packed struct holds scalars, enums and packed structs.")
            .build();
      }
      return new Composite.Field(field.name(), field.form(), type);
    } catch (ExceptionInfo e) {
      if (Data.get(e.getData(), "field") != null) {
        throw e;
      }
      throw Failure.within("Field " + field.name() + " of " + owner.name() + ": ", e)
          .with("type", owner.name())
          .with("field", field.name())
          .with("clj-zig/type-form", field.form().form())
          .build();
    }
  }

  private static boolean isPackable(Type type) {
    return type instanceof Scalar
        || type instanceof Type.Enumeration
        || (type instanceof Composite inner && inner.kind() == Composite.Kind.PACKED);
  }

  /** How many types lie by value inside one another here. Refuses a type that lies in itself. */
  private int height(Type type) {
    if (type instanceof Type.Slice || type instanceof Type.Pointer) {
      return 0;
    }
    if (type instanceof Composite composite) {
      Integer measured = heights.putIfAbsent(composite, IN_PROGRESS);
      if (measured != null && measured == IN_PROGRESS) {
        throw Failure.of(
                "recursive-type",
                composite.name() + " contains itself, so it has no size. Reach it through a slice.")
            .with("type", composite.name())
            .build();
      }
      if (measured != null) {
        return measured;
      }
    }
    int height = 0;
    for (Type part : type.parts()) {
      height = Math.max(height, height(part) + 1);
    }
    if (height > TypeForms.MAX_DEPTH) {
      throw TypeForms.tooDeep();
    }
    if (type instanceof Composite composite) {
      heights.put(composite, height);
    }
    return height;
  }
}
