package cljzig.importing.binding;

import cljzig.importing.reflect.Container;
import cljzig.importing.reflect.Declaration;
import cljzig.importing.reflect.Description;
import cljzig.importing.reflect.ZigType;
import cljzig.importing.reflect.ZigType.Named;
import cljzig.importing.reflect.ZigType.Pointer;
import cljzig.importing.reflect.ZigType.Size;
import clojure.lang.Symbol;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Which named types are data, that is copied, and which are handles. */
final class TypeClassifier {
  private final Map<Named, Container> containers;
  private final TypeContents holdings;
  private final boolean ofHeader;

  /** Those that some function changes through a pointer. */
  private final Set<Named> changed = new HashSet<>();

  /** Those that some function makes and returns a pointer to, which others may then free. */
  private final Set<Named> made = new HashSet<>();

  /** Those that C changes through a pointer. */
  private final Set<Named> changedByC = new HashSet<>();

  private final Map<Named, Boolean> data = new HashMap<>();

  TypeClassifier(Description description, TypeContents holdings) {
    this.containers = description.containers();
    this.holdings = holdings;
    this.ofHeader = description.header() != null;
    for (Declaration declaration : description.declarations()) {
      if (declaration instanceof Declaration.Function function) {
        note(function.type());
      }
    }
  }

  /** For a type that is declared in Clojure. */
  void takeAsData(Named type) {
    data.put(type, true);
  }

  boolean isHandle(Named type) {
    if (!containers.containsKey(type)) {
      throw UnbindableException.of(
          "the type "
              + type.name()
              + ", which does not compile, is comptime only or has a namesake");
    }
    return !data.computeIfAbsent(type, _ -> new Trial().isData(type));
  }

  boolean isPointedToByHandle(Named type) {
    return isHandle(type) || made.contains(type) || (changedByC.contains(type) && !isFlat(type));
  }

  /** Whether the type's bytes are all that there is to it, so that changes can be copied back. */
  boolean isFlat(ZigType type) {
    for (ZigType held : holdings.of(type)) {
      Container container = containers.get(held);
      boolean flat =
          container != null
              ? container.kind() != Container.Kind.UNION
                  && !container.aligned()
                  && container.size() > 0
                  && !(container.kind() == Container.Kind.ENUM && container.members().isEmpty())
              : held instanceof ZigType.Primitive
                  || (held instanceof ZigType.Array array && !array.terminated());
      if (!flat) {
        return false;
      }
    }
    return true;
  }

  private void note(ZigType.Function function) {
    boolean fromAnother = false;
    for (ZigType parameter : function.parameters()) {
      Named target = mutableTarget(parameter);
      if (target != null) {
        changed.add(target);
        if (parameter instanceof Pointer pointer && pointer.size() == Size.C) {
          changedByC.add(target);
        }
      }
      if (parameter.present() instanceof Pointer pointer) {
        fromAnother |= pointer.size() != Size.C && pointer.target() instanceof Named;
        if (!pointer.constant() && pointer.size() == Size.C) {
          addMade(pointer.target());
        }
      }
    }
    if (!fromAnother) {
      addMade(function.result());
    }
  }

  private void addMade(ZigType pointer) {
    Named target = mutableTarget(pointer);
    if (target != null) {
      made.add(target);
    }
  }

  private static @Nullable Named mutableTarget(ZigType type) {
    return type.present() instanceof Pointer pointer
            && !pointer.constant()
            && (pointer.size() == Size.ONE || pointer.size() == Size.C)
            && pointer.target() instanceof Named target
        ? target
        : null;
  }

  /** A type is data if each of its fields has a form with no handle in it. */
  private final class Trial implements TypeMapper.Vocabulary {
    /** A type that leads back to itself is data unless something else says no. */
    private final Set<Named> met = new HashSet<>();

    boolean isData(Named type) {
      Container container = containers.get(type);
      if (container == null || data.containsKey(type) || !met.add(type)) {
        return container != null && data.getOrDefault(type, true);
      }
      TypeMapper forms = new TypeMapper(this);
      try {
        for (Container.Member member : container.members()) {
          if (ofHeader && member.type() instanceof ZigType.Array array && array.length() == 0) {
            // A flexible array, whose elements a copy would lose.
            return false;
          }
          forms.of(member.type(), TypePosition.named("", "").field(""));
        }
        forms.backing(container, TypePosition.named("", ""));
      } catch (UnbindableException _) {
        return false;
      }
      return switch (container.kind()) {
        case ENUM -> true;
        case OPAQUE, UNTAGGED -> false;
        case STRUCT, PACKED, UNION ->
            !container.hasDeinit()
                && !(changed.contains(type) && holdings.hasPointer(type, p -> !p.constant()));
      };
    }

    @Override
    public boolean isHandle(Named type) {
      return !isData(type);
    }

    @Override
    public boolean isHandle(Named type, boolean constant) {
      return !constant || made.contains(type) || !isData(type);
    }

    @Override
    public Object data(Named type, TypePosition place) {
      return Symbol.intern("T");
    }

    @Override
    public Symbol tag(Named type, TypePosition place) {
      throw UnbindableException.of("a handle");
    }
  }
}
