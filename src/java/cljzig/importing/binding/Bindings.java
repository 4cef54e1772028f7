package cljzig.importing.binding;

import cljzig.base.data.Data;
import clojure.lang.IPersistentMap;
import clojure.lang.Keyword;
import clojure.lang.RT;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * All that one import defines. It is baked as it is, so a consumer needs neither the source nor the
 * rules of the release that made it.
 *
 * @param text Zig declarations that the functions and types need
 * @param layouts how its types lie in memory, as a {@code NativeTypeTable} reads it
 * @param skipped the reason for each source name that has no Var
 */
public record Bindings(
    String text,
    List<ImportedType> types,
    @Nullable Object layouts,
    List<Binding> vars,
    Map<String, String> skipped) {

  public enum Kind {
    /** Its value is its signature. */
    FUNCTION,
    CONSTANT,
    /** Its value is an address, and the form in {@code layouts} of what that points to. */
    POINTER,
    /** Its value is a type form. */
    TYPE
  }

  /**
   * One Var.
   *
   * @param source its name in Zig or C
   * @param entry the Zig function to call; empty for any other kind
   * @param hidden whether it is private, and only for clj-zig to call
   * @param status what a function's result must be, if {@code :statuses} says
   */
  public record Binding(
      Kind kind,
      String source,
      String name,
      String doc,
      @Nullable Object value,
      String entry,
      boolean hidden,
      @Nullable Object status) {
    Binding(
        Kind kind, String source, String name, String doc, @Nullable Object value, String entry) {
      this(kind, source, name, doc, value, entry, false, null);
    }

    Binding withStatus(Object rule) {
      return new Binding(kind, source, name, doc, value, entry, hidden, rule);
    }
  }

  /** The Vars that stand for declarations. */
  public List<Binding> visible() {
    return vars.stream().filter(var -> !var.hidden()).toList();
  }

  /** With some functions skipped after all, by their source names. */
  public Bindings skipping(Map<String, String> reasons) {
    Map<String, String> all = new LinkedHashMap<>(skipped);
    List<Binding> rest = new ArrayList<>();
    for (Binding var : vars) {
      if (reasons.containsKey(var.source())) {
        all.put(var.source(), reasons.get(var.source()));
      } else {
        rest.add(var);
      }
    }
    return new Bindings(text, types, layouts, rest, all);
  }

  public IPersistentMap toData() {
    List<Object> rows = new ArrayList<>();
    for (Binding var : vars) {
      Keyword kind = Data.keyword(var.kind().name().toLowerCase(Locale.ROOT));
      rows.add(
          Data.vector(
              kind,
              var.source(),
              var.name(),
              var.doc(),
              var.value(),
              var.entry(),
              var.hidden(),
              var.status()));
    }
    List<Object> reasons = new ArrayList<>();
    skipped.forEach((name, reason) -> reasons.add(Data.vector(name, reason)));
    return Data.map(
        "text", text,
        "types", Data.vectorOf(types.stream().map(ImportedType::data).toList()),
        "layouts", layouts,
        "vars", Data.vectorOf(rows),
        "skipped", Data.vectorOf(reasons));
  }

  public static Bindings fromData(Object data) {
    List<ImportedType> types = new ArrayList<>();
    for (Object type : Data.items(Data.get(data, "types"))) {
      types.add(new ImportedType((IPersistentMap) type));
    }
    List<Binding> vars = new ArrayList<>();
    for (Object item : Data.items(Data.get(data, "vars"))) {
      List<Object> row = Data.items(item);
      vars.add(
          new Binding(
              Kind.valueOf(((Keyword) row.get(0)).getName().toUpperCase(Locale.ROOT)),
              (String) row.get(1),
              (String) row.get(2),
              (String) row.get(3),
              row.get(4),
              (String) row.get(5),
              RT.booleanCast(RT.nth(item, 6, null)),
              RT.nth(item, 7, null)));
    }
    Map<String, String> skipped = new LinkedHashMap<>();
    for (Object item : Data.items(Data.get(data, "skipped"))) {
      skipped.put((String) Data.items(item).getFirst(), (String) Data.items(item).getLast());
    }
    return new Bindings(
        String.valueOf(Data.get(data, "text")), types, Data.get(data, "layouts"), vars, skipped);
  }
}
