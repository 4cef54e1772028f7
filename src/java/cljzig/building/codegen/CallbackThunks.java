package cljzig.building.codegen;

import cljzig.model.layout.Passing;
import cljzig.model.signature.Spec;
import cljzig.model.syntax.CSnippet;
import cljzig.model.type.Names;
import cljzig.model.type.Scalar;
import cljzig.model.type.Type;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import java.util.function.Predicate;

/** Writes the function that stands behind the pointers of each callback type, and exports it. */
final class CallbackThunks {
  private static final String PURPOSE = "This is in the function that is generated for a callback.";

  private CallbackThunks() {}

  static void write(Listing out, Spec spec, Predicate<Type.Callback> mayBeCalledByC) {
    List<Type.Callback> callbacks = Passing.callbacks(spec);
    for (int i = 0; i < callbacks.size(); i++) {
      Type.Callback callback = callbacks.get(i);
      String name = "__thunk_" + i;
      String symbol = spec.symbol() + "__callback_" + i;
      boolean inC = CEntry.isNeededBy(callback) && mayBeCalledByC.test(callback);
      String entry = inC ? entryInC(callback, name, symbol) : "&" + name;
      out.blankLine();
      out.glue(
          PURPOSE,
          "export const %s: __rt.callback.Thunk = .of(@TypeOf(%s), %s);"
              .formatted(Names.identifier(symbol), name, entry));
      out.glue(PURPOSE, thunk(callback, name));
      if (inC) {
        out.glue(PURPOSE, receiver(callback, name, symbol));
      }
    }
  }

  private static String thunk(Type.Callback callback, String name) {
    StringJoiner declared = new StringJoiner(", ");
    List<Type> parameters = callback.nativeParameters();
    for (int i = 0; i < parameters.size(); i++) {
      declared.add("__" + i + ": " + ZigTypes.passed(parameters.get(i)));
    }
    return "fn %s(%s) %s {\n    return %s;\n}"
        .formatted(name, declared, ZigTypes.returning(callback), invocation(callback, name));
  }

  /** Only Zig knows the convention that an {@code [:fn ..]} has adopted. */
  private static String entryInC(Type.Callback callback, String name, String symbol) {
    CSnippet entry = CEntry.of(callback, symbol + "_entry", symbol + "_receiver");
    return "if (__rt.c.isUsual(@TypeOf(%1$s))) %2$s else &%1$s"
        .formatted(name, entry.address("@TypeOf(" + name + ")"));
  }

  /** What the {@link CEntry} calls. */
  private static String receiver(Type.Callback callback, String name, String symbol) {
    StringBuilder loads = new StringBuilder();
    List<Type> parameters = callback.nativeParameters();
    for (int i = 0; i < parameters.size(); i++) {
      loads.append(
          "    const __%d = __rt.c.at(%s, __addresses[%1$d]).*;\n"
              .formatted(i, ZigTypes.passed(parameters.get(i))));
    }
    String store =
        callback.result() == Scalar.VOID
            ? ""
            : "__rt.c.at(%s, __addresses[%d]).* = "
                .formatted(ZigTypes.passed(callback.result()), parameters.size());
    return """
    fn %1$s_receiver(__addresses: [*]const *anyopaque) callconv(.c) void {
        _ = &__addresses;
    %2$s    %3$s%4$s;
    }
    comptime {
        @export(&%1$s_receiver, .{ .name = %5$s, .visibility = .hidden });
    }\
    """
        .formatted(
            name, loads, store, invocation(callback, name), Names.literal(symbol + "_receiver"));
  }

  /** The call of Clojure with the thunk's parameters. A handle stands for a value that C passes. */
  private static String invocation(Type.Callback callback, String name) {
    boolean whole = ZigTypes.isByValue(callback.result());
    String type =
        whole ? "fn () callconv(.c) " + ZigTypes.value(callback.result()) : "@TypeOf(" + name + ")";
    String call =
        "__rt.callback.invoke(%s, &.{ %s }, %s, .{ %s })"
            .formatted(
                type,
                ZigTypes.each(callback.parameters(), ZigTypes::codec),
                ZigTypes.codec(callback.result()),
                arguments(callback));
    return whole ? "__rt.c.valueOrZeroes(" + call + ")" : call;
  }

  /** What the Clojure function gets, from the thunk's parameters. */
  private static String arguments(Type.Callback callback) {
    List<String> arguments = new ArrayList<>();
    for (int i = 0; i < callback.nativeParameters().size(); i++) {
      boolean whole = ZigTypes.isByValue(callback.nativeParameters().get(i));
      arguments.add(whole ? "@constCast(&__" + i + ")" : "__" + i);
    }
    callback.lengths().forEach(length -> arguments.remove("__" + length.index()));
    for (Type.Callback.Length length : callback.lengths()) {
      int index = arguments.indexOf("__" + length.slice());
      String type = ZigTypes.value(callback.parameters().get(index));
      arguments.set(
          index,
          "__rt.lengths.slice(%s, __%d, __%d)".formatted(type, length.slice(), length.index()));
    }
    return String.join(", ", arguments);
  }
}
