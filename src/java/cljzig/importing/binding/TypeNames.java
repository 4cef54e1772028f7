package cljzig.importing.binding;

import cljzig.importing.reflect.Container;
import cljzig.importing.reflect.Declaration;
import cljzig.importing.reflect.Declaration.TypeName;
import cljzig.importing.reflect.Description;
import cljzig.importing.reflect.Name;
import cljzig.importing.reflect.ZigType;
import cljzig.importing.reflect.ZigType.Named;
import cljzig.model.type.Names;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Chooses the names of the types that an import declares by name, before any is used. */
final class TypeNames {
  private final ImportRequest request;
  private final TargetNamespace around;
  private final TypeTable types;
  private final Map<String, TypeName> bySource = new LinkedHashMap<>();

  TypeNames(
      Description description, ImportRequest request, TargetNamespace around, TypeTable types) {
    this.request = request;
    this.around = around;
    this.types = types;
    for (Declaration declaration : description.declarations()) {
      if (declaration instanceof TypeName type) {
        bySource.put(type.name().toString(), type);
      }
    }
    reuse(description.containers().keySet());
    List<TypeName> best =
        bySource.values().stream().sorted(Comparator.comparing(this::rank)).toList();
    for (TypeName declaration : best) {
      if (declaration.type() instanceof Named type
          && !declaration.name().isRoot()
          && !isNamespace(type)) {
        name(declaration, type);
      }
    }
  }

  /** A struct with no fields only holds declarations. */
  boolean isNamespace(ZigType type) {
    Container container = type instanceof Named named ? types.container(named) : null;
    return container != null
        && container.kind() == Container.Kind.STRUCT
        && container.members().isEmpty();
  }

  @Nullable ZigType typeAt(Name name) {
    TypeName declaration = bySource.get(name.toString());
    return declaration == null ? null : declaration.type();
  }

  /** {@code Shape.Kind} is {@code ShapeKind}, {@code hash.Crc32} is {@code Crc32}. */
  String preferred(Name name) {
    if (request.ofHeader()) {
      return name.last().replaceFirst("^(struct|union|enum)_", "");
    }
    StringBuilder text = new StringBuilder();
    for (Name outer = name.parent(); !outer.isRoot(); outer = outer.parent()) {
      TypeName holder = bySource.get(outer.toString());
      text.insert(0, holder == null || isNamespace(holder.type()) ? "" : outer.last());
    }
    return text.append(name.last()).toString().replaceAll("\\W", "_");
  }

  /** The form of a type that a written signature names, or the name of its handle. */
  @Nullable Object formOf(String source, boolean ofHandle) {
    TypeName declaration = bySource.getOrDefault(source, bySource.get("struct_" + source));
    if (declaration == null) {
      return null;
    }
    TypePosition place = TypePosition.named(request.expressionOf(declaration.name()), source);
    ZigType type = declaration.type();
    return ofHandle && Lifetimes.target(type) instanceof Named named
        ? types.tag(named, place)
        : types.forms().of(type, place);
  }

  /** So that a handle can pass between the functions of two imports. */
  private void reuse(Set<Named> described) {
    Map<String, String> names = new HashMap<>();
    around.imported().forEach((name, type) -> names.putIfAbsent(type.identity(), name));
    for (Named type : names.isEmpty() ? Set.<Named>of() : described) {
      String name = names.get(types.identityOf(type));
      if (name != null) {
        types.reuse(type, name);
      }
    }
  }

  /** Of several names for one type, the best is the shallowest, and then its own. */
  private int rank(TypeName declaration) {
    Name name = declaration.name();
    boolean own =
        !name.isRoot()
            && declaration.type() instanceof Named type
            && type.unnumbered().name().matches(".*\\.(struct_|union_)?\\Q" + name.last() + "\\E")
            && !name.last().matches("(struct|union)_.*");
    boolean tag = !name.isRoot() && name.last().matches("(struct|union)_.*");
    return name.parts().size() * 3 + (own ? 0 : tag ? 2 : 1);
  }

  private void name(TypeName declaration, Named type) {
    String name = preferred(declaration.name());
    boolean wanted = request.selection().includes(declaration.name());
    if (wanted && around.imported().containsKey(name) && !request.ofHeader()) {
      name = types.free(name);
    }
    boolean free = wanted ? !around.imported().containsKey(name) : !around.has(name);
    if (free && Names.identifier(name).equals(name)) {
      types.name(type, name, request.expressionOf(declaration.name()));
    }
  }
}
