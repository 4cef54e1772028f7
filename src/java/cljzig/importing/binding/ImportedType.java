package cljzig.importing.binding;

import cljzig.base.data.Data;
import cljzig.model.type.CLayout;
import cljzig.model.type.Scalar;
import cljzig.model.type.TypeDeclaration;
import cljzig.model.type.TypeDeclarations;
import clojure.lang.IPersistentMap;
import clojure.lang.Keyword;
import clojure.lang.RT;
import clojure.lang.Symbol;
import java.util.ArrayList;
import java.util.List;

/**
 * A type of a file or a header, under the name that signatures use for it. It is data, and is baked
 * as it is: {@code :name}, {@code :identity}, {@code :expression} and {@code :kind}, which is
 * "handle" for any that needs only a name in Zig, or says what else there is.
 */
public record ImportedType(IPersistentMap data) {
  public String name() {
    return text("name");
  }

  /** Equal for the same type, where another import has it too. */
  public String identity() {
    return text("identity");
  }

  public String expression() {
    return text("expression");
  }

  public boolean isHandle() {
    return text("kind").equals("handle");
  }

  /** Of a type that is no handle. */
  public TypeDeclaration declaration(Symbol namespace) {
    TypeDeclarations forms = new TypeDeclarations(namespace, Symbol.intern(null, name()));
    List<Object> items = new ArrayList<>();
    List<String> names = new ArrayList<>();
    for (Object member : Data.items(Data.get(data, "members"))) {
      items.add(((Keyword) RT.first(member)).sym);
      names.add((String) RT.second(member));
      items.add(RT.third(member));
    }
    Object order = Data.get(data, "order");
    TypeDeclaration.Counterpart counterpart =
        new TypeDeclaration.Counterpart(
            expression(),
            names,
            order == null ? null : Data.items(order).stream().map(RT::intCast).toList(),
            Data.merge(Data.map(), Data.get(data, "defaults")),
            Data.isSet(data, "open"),
            CLayout.fromData(Data.get(data, "layout")));
    Object members = Data.vectorOf(items);
    return switch (text("kind")) {
      case "enum" -> {
        Object backing = Data.get(data, "backing");
        boolean empty = Scalar.U0.keyword().equals(backing);
        TypeDeclaration.Enumeration parsed =
            forms.enumeration(members, empty ? null : Data.map("backing", backing));
        yield parsed.of(counterpart, empty ? Scalar.U0 : parsed.backing());
      }
      case "union" -> forms.union(members, null).of(counterpart);
      case "packed" -> forms.struct(members, Data.map("packed", true), null, null).of(counterpart);
      default -> forms.struct(members, null, null, null).of(counterpart);
    };
  }

  private String text(String key) {
    return String.valueOf(Data.get(data, key));
  }
}
