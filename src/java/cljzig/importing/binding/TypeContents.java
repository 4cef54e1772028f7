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
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** What a value of some type can hold or point to, at any depth. */
final class TypeContents {
  private static final Pattern ARGUMENT = Pattern.compile("(\\[[^]]*](const )?)?([\\w.]+)");

  private final Map<Named, Container> containers;
  private final Map<ZigType, Set<ZigType>> known = new HashMap<>();

  TypeContents(Map<Named, Container> containers) {
    this.containers = containers;
  }

  /** The type itself, and all that it leads to. */
  Set<ZigType> of(ZigType type) {
    return known.computeIfAbsent(type, _ -> apartFrom(List.of(), type));
  }

  boolean hasPointer(ZigType type, Predicate<Pointer> test) {
    return of(type).stream().anyMatch(held -> held instanceof Pointer p && test.test(p));
  }

  /** Whether the type may point to anything at all, as far as can be told. */
  boolean isOpaque(ZigType type) {
    Container container = containers.get(type);
    return container == null || container.kind() == Container.Kind.OPAQUE;
  }

  /** The same as {@link #of}, without some types and what only they lead to. */
  Set<ZigType> apartFrom(List<ZigType> others, ZigType type) {
    Set<ZigType> reached = new HashSet<>();
    Deque<ZigType> next = new ArrayDeque<>(List.of(type));
    for (ZigType held = next.poll(); held != null; held = next.poll()) {
      if (!others.contains(held) && reached.add(held)) {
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
    boolean untyped = false;
    for (Container.Member member :
        container == null ? List.<Container.Member>of() : container.members()) {
      parts.add(member.type());
      untyped |= member.type().present() instanceof Pointer p && p.size() == Size.MANY;
    }
    if (untyped && type.name().contains("(")) {
      parts.addAll(argumentsOf(type.unnumbered().name()));
    }
    return parts;
  }

  /** A hash map's fields do not show its keys and values, but its name does. */
  private List<ZigType> argumentsOf(String instance) {
    List<ZigType> types = new ArrayList<>();
    String arguments = instance.substring(instance.indexOf('('));
    for (MatchResult argument : ARGUMENT.matcher(arguments).results().toList()) {
      String name = argument.group(3);
      boolean slice = argument.group(1) != null;
      for (ZigType type : meaningsOf(name)) {
        types.add(slice ? new Pointer(Size.SLICE, argument.group(2) != null, false, type) : type);
      }
    }
    return types;
  }

  /** A name does not tell which of its bearers is meant. */
  private List<? extends ZigType> meaningsOf(String name) {
    if (!name.contains(".")) {
      return List.of(new Primitive(name));
    }
    Named type = new Named(name);
    List<Named> bearers =
        containers.keySet().stream().filter(other -> other.unnumbered().equals(type)).toList();
    return bearers.isEmpty() ? List.of(type) : bearers;
  }
}
