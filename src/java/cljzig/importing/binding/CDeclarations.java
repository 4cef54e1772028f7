package cljzig.importing.binding;

import cljzig.base.data.Digest;
import cljzig.importing.reflect.Container;
import cljzig.importing.reflect.Declaration;
import cljzig.importing.reflect.Description;
import cljzig.importing.reflect.Header;
import cljzig.importing.reflect.ZigType;
import cljzig.importing.reflect.ZigType.Named;
import cljzig.model.syntax.HeaderImports;
import cljzig.model.type.Names;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.SortedMap;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * Declares a header's functions and types in Zig, from what the C compiler says of them. For {@code
 * box_open} of {@code box.h} that is {@code box_h__box_open}.
 */
final class CDeclarations {
  /** After the root, the names that are not the header's. No name in C starts with a digit. */
  private static final String TRANSLATION = "0_translation";

  private static final String TABLE = "0_table_";

  private final Description description;
  private final Header header;
  private final String root;
  private final TypeTable types;
  private final Map<String, ImportedType> imported;
  private final CTypeText text;
  private final SortedMap<String, ZigType.Function> functions = new TreeMap<>();
  private final Map<String, ZigType> typedefs = new HashMap<>();

  /** The functions whose arguments or results C has to convert. */
  private final Set<String> converted = new HashSet<>();

  /** The records that something has by value. */
  private final Set<ZigType> values = new HashSet<>();

  /** {@code imported} are the types of the namespace's other imports. */
  CDeclarations(
      Description description,
      Header header,
      String root,
      TypeTable types,
      Map<String, ImportedType> imported) {
    this.imported = imported;
    this.description = description;
    this.header = header;
    this.root = root;
    this.types = types;
    text = new CTypeText(this::declared, header.longBits());
    for (Declaration declaration : description.declarations()) {
      if (declaration instanceof Declaration.Function function) {
        functions.put(function.name().last(), function.type());
        addValues(function.type());
      } else if (declaration instanceof Declaration.TypeName type) {
        typedefs.put(type.name().last(), type.type());
      }
    }
    description.containers().values().forEach(c -> c.members().forEach(m -> addValues(m.type())));
  }

  /** The name of the Zig declaration for a name of the header. */
  static String nameOf(String root, String name) {
    return root + "__" + name;
  }

  /** Gives a function the types that a signature has chosen for it. */
  void specialise(Declaration.Function function, CSignature signatures, Object written) {
    String name = function.name().last();
    boolean open = thunkOf(name).callee().variadic();
    ZigType.Function type = signatures.specialised(function.type(), open, written);
    if (!type.equals(function.type())) {
      converted.add(name);
    }
    functions.put(name, type);
    addValues(type);
    requireCallable(name);
  }

  /** Throws if C cannot call that function. */
  void requireCallable(String name) {
    CThunk thunk = thunkOf(name);
    if (thunk.isNeeded()) {
      thunk.snippet();
    }
  }

  /** The declarations that some Zig text mentions, and all that they lead to. */
  String neededBy(String mentions) {
    Pattern own = Pattern.compile("(?<![\\w$])" + Pattern.quote(nameOf(root, "")) + "([\\w$]+)");
    SortedMap<String, String> declarations = new TreeMap<>();
    Deque<String> texts = new ArrayDeque<>(List.of(mentions));
    for (String next = texts.poll(); next != null; next = texts.poll()) {
      for (Matcher mention = own.matcher(next); mention.find(); ) {
        String name = mention.group(1);
        if (!declarations.containsKey(name)) {
          declarations.put(name, declaration(name));
          texts.add(declarations.get(name));
        }
      }
    }
    return String.join("\n", declarations.values());
  }

  private String declaration(String name) {
    Named record = new Named(Header.RECORD_PREFIX + name);
    if (name.startsWith(TABLE)) {
      return table(name);
    }
    if (functions.containsKey(name)) {
      return function(name);
    }
    String value;
    if (name.equals(TRANSLATION)) {
      value = HeaderImports.weakExpression(header.names());
    } else if (header.records().containsKey(record)) {
      value = record(record);
    } else if (typedefs.containsKey(name)) {
      value = text.of(typedefs.get(name));
    } else {
      // Such as a `:free` function that is the system's.
      value = root + "." + Names.identifier(name);
    }
    return "const " + declared(name) + " = " + value + ";";
  }

  private String record(Named type) {
    ImportedType shared = types.isReused(type) ? imported.get(types.nameOf(type)) : null;
    // Another part of the same headers has this very declaration.
    if (shared != null && !shared.expression().startsWith(nameOf(root, ""))) {
      return Names.identifier(shared.name());
    }
    boolean laidOut = values.contains(type) || !types.isHandle(type, false);
    return "__rt.c.%s(%s, &.{ %s }, %s)"
        .formatted(
            laidOut ? "Record" : "Pointee",
            declared(TRANSLATION),
            Objects.requireNonNull(header.records().get(type)).path().stream()
                .map(Names::literal)
                .collect(Collectors.joining(", ")),
            text.record(container(type), this::container));
  }

  private String function(String name) {
    CThunk thunk = thunkOf(name);
    ZigType result = thunk.type().result();
    List<String> parameters = new ArrayList<>();
    StringJoiner passed = new StringJoiner(", ", "fn (", ") callconv(.c) ");
    StringJoiner arguments = new StringJoiner(", ");
    for (ZigType type : thunk.type().parameters()) {
      String parameter = "__" + parameters.size();
      parameters.add(parameter + ": " + text.of(type));
      passed.add(CThunk.isSimple(type) ? text.of(type) : "*const anyopaque");
      arguments.add((CThunk.isSimple(type) ? "" : "&") + parameter);
    }
    String body;
    if (CThunk.isSimple(result)) {
      body = "return " + address(name, passed + text.of(result)) + "(" + arguments + ");";
    } else {
      String address = address(name, passed.add("*anyopaque") + "void");
      body =
          "var __result: %s = undefined;\n    %s(%s);\n    return __result;"
              .formatted(text.of(result), address, arguments.add("&__result"));
    }
    return "fn %s(%s) %s {\n    %s\n}"
        .formatted(declared(name), String.join(", ", parameters), text.of(result), body);
  }

  private String address(String name, String type) {
    CThunk thunk = thunkOf(name);
    if (isStateful(name)) {
      return "@as(*const %s, @ptrCast(@alignCast(%s()[%d])))"
          .formatted(
              type, declared(TABLE + Digest.ofText(statefulThunks())), stateful().indexOf(name));
    }
    return thunk.isNeeded()
        ? thunk.snippet().address(type)
        : "__rt.c.linked(%s, %s)"
            .formatted(type, Names.literal(Objects.requireNonNull(thunk.callee().symbol())));
  }

  private String statefulThunks() {
    return stateful().stream()
        .map(name -> thunkOf(name).snippet().address("fn () callconv(.c) void"))
        .collect(Collectors.joining(",\n        "));
  }

  /** Its name and its variable are new ones when the headers or the functions change. */
  private String table(String name) {
    String variable = root + "_variables_" + name.substring(TABLE.length());
    return """
    var %1$s: ?__rt.c.Table = null;
    fn %2$s() __rt.c.Table {
        return __rt.c.firstTable(&%1$s, comptime &[_]*const anyopaque{
            %3$s,
        });
    }\
    """
        .formatted(variable, declared(name), statefulThunks());
  }

  private List<String> stateful() {
    return functions.keySet().stream().filter(this::isStateful).toList();
  }

  private boolean isStateful(String name) {
    try {
      CThunk thunk = thunkOf(name);
      if (!thunk.callee().stateful() || thunk.type().convention() != ZigType.Convention.C) {
        return false;
      }
      requireCallable(name);
      return true;
    } catch (UnbindableException _) {
      return false;
    }
  }

  private CThunk thunkOf(String name) {
    Header.Callee callee = Objects.requireNonNull(header.functions().get(name));
    return new CThunk(
        header,
        converted.contains(name) ? callee.linkedBy(null, callee.stateful()) : callee,
        Objects.requireNonNull(functions.get(name)));
  }

  private void addValues(ZigType type) {
    switch (type.present()) {
      case ZigType.Function function -> {
        function.parameters().forEach(this::addValues);
        addValues(function.result());
      }
      case ZigType.Pointer pointer when !(pointer.target() instanceof Named) ->
          addValues(pointer.target());
      case ZigType.Array array -> addValues(array.element());
      default -> values.add(type);
    }
  }

  private Container container(Named type) {
    return Objects.requireNonNull(description.containers().get(type));
  }

  private String declared(String name) {
    return Names.identifier(nameOf(root, name));
  }
}
