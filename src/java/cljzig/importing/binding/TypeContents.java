package cljzig.importing.binding;

import cljzig.importing.reflect.Container;
import cljzig.importing.reflect.ZigType;
import cljzig.importing.reflect.ZigType.Named;
import cljzig.importing.reflect.ZigType.Pointer;
import cljzig.importing.reflect.ZigType.Primitive;
import cljzig.importing.reflect.ZigType.Size;
import cljzig.importing.reflect.ZigType.Standard;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

/** What a value of some type can hold or point to, at any depth. */
final class TypeContents {
  private final Map<Named, Container> containers;
  private final Map<ZigType, Set<ZigType>> known = new HashMap<>();

  TypeContents(Map<Named, Container> containers) {
    this.containers = containers;
  }

  /** The type itself, and all that it leads to. */
  Set<ZigType> of(ZigType type) {
    return known.computeIfAbsent(type, this::reach);
  }

  boolean hasPointer(ZigType type, Predicate<Pointer> test) {
    return of(type).stream().anyMatch(held -> held instanceof Pointer p && test.test(p));
  }

  /** Whether the type may point to anything at all, as far as can be told. */
  boolean isOpaque(ZigType type) {
    Container container = containers.get(type);
    return container == null || container.kind() == Container.Kind.OPAQUE;
  }

  private Set<ZigType> reach(ZigType type) {
    Set<ZigType> reached = new HashSet<>();
    Deque<ZigType> next = new ArrayDeque<>(List.of(type));
    for (ZigType held = next.poll(); held != null; held = next.poll()) {
      if (reached.add(held)) {
        next.addAll(held instanceof Named named ? partsOf(named) : partsOf(held));
      }
    }
    return reached;
  }

  /** A Reader may be over constant bytes. */
  private static List<ZigType> partsOf(ZigType type) {
    return type == Standard.READER || type == Standard.WRITER
        ? List.of(new Pointer(Size.SLICE, type == Standard.READER, false, Primitive.U8))
        : type.parts();
  }

  private List<ZigType> partsOf(Named type) {
    Container container = containers.get(type);
    List<ZigType> parts = new ArrayList<>();
    if (container != null) {
      container.members().forEach(member -> parts.add(member.type()));
      if (container.kind() == Container.Kind.STRUCT && container.inner() instanceof Named element) {
        parts.add(element);
      }
    }
    return parts;
  }
}
