package cljzig.codegen;

import cljzig.contract.Spec;
import cljzig.contract.Type;
import cljzig.layout.Passing;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** Converts the arguments from the wire, calls {@code __impl}, and converts its result back. */
final class BodyWrapper extends Wrapper {
  BodyWrapper(Listing out, Spec spec) {
    super(out, spec, spec.symbol());
  }

  @Override
  void write() {
    super.write();
    for (int i = 0; i < spec.parameters().size(); i++) {
      Type.Callback callback = callbackOf(i);
      if (callback != null) {
        callback(i, callback);
      }
    }
  }

  @Override
  void guarded() {
    StringJoiner arguments = new StringJoiner(", ");
    StringJoiner lent = new StringJoiner(", ", ".{ ", " }").setEmptyValue(".{}");
    for (int i = 0; i < spec.parameters().size(); i++) {
      statement(PLUMBING, "const " + local(i, "arg") + " = " + load(i) + ";");
      arguments.add(local(i, "arg"));
      if (Passing.isLendable(spec.parameters().get(i).type())) {
        lent.add(local(i, "arg"));
      }
    }
    String onError =
        spec.result() instanceof Type.ErrorUnion
            ? " catch |__error| return __rt.fault.ofError(__error)"
            : "";
    statement(PLUMBING, "const __result = __impl(" + arguments + ")" + onError + ";");
    statement(
        PLUMBING,
        "return __rt.result." + delivery(ZigTypes.readOnly(spec.payload()), lent.toString()) + ";");
  }

  @Override
  String next(Type.Stream stream) {
    return ZigTypes.path(stream.functions().next());
  }

  @Override
  String deinit(Type.Stream stream) {
    return ZigTypes.path(stream.functions().deinit());
  }

  @Override
  String layoutOf(Type.Handle handle) {
    return "__rt.handle.layoutOf(" + ZigTypes.target(handle) + ")";
  }

  private String load(int index) {
    Type type = spec.parameters().get(index).type();
    String pointer = local(index, "ptr");
    return switch (Passing.of(type)) {
      case WORD -> "__rt.word.from(" + ZigTypes.value(type) + ", " + local(index, "word") + ")";
      case ADDRESS -> codec(index) + ".load(&" + pointer + ", __call)";
      case SPAN -> {
        String span = "&.{ .ptr = " + pointer + ", .len = " + local(index, "len") + " }";
        yield codec(index)
            + (Passing.isLendable(type) ? ".view(" + span + ")" : ".load(" + span + ", __call)");
      }
      case REFERENCE -> "__rt.codec.loadAt(" + codec(index) + ", " + pointer + ", __call)";
      case NONE -> "__call.arena.allocator()";
    };
  }

  private String codec(int index) {
    Type type = spec.parameters().get(index).type();
    if (callbackOf(index) == null) {
      return ZigTypes.codec(type);
    }
    return type instanceof Type.Nilable
        ? "__rt.codec.Nullable(" + local(index, "codec") + ")"
        : local(index, "codec");
  }

  private static String delivery(Type type, String lent) {
    return switch (Passing.of(type)) {
      case WORD, NONE -> type.isPlain() ? "scalar(__result)" : "address(__result)";
      case ADDRESS -> "reference(" + ZigTypes.codec(type) + ", &__result, __call, " + lent + ")";
      case SPAN ->
          "span(" + ZigTypes.codec(type) + ", &__result, __address, __count, __call, " + lent + ")";
      case REFERENCE ->
          "into(" + ZigTypes.codec(type) + ", &__result, __ret, __call, " + lent + ")";
    };
  }

  private Type.@Nullable Callback callbackOf(int index) {
    Type type = spec.parameters().get(index).type();
    Type present = type instanceof Type.Nilable nilable ? nilable.value() : type;
    return present instanceof Type.Callback callback ? callback : null;
  }

  private void callback(int index, Type.Callback callback) {
    StringJoiner codecs = new StringJoiner(", ");
    StringJoiner declared = new StringJoiner(", ");
    StringJoiner forwarded = new StringJoiner(", ");
    for (int i = 0; i < callback.parameters().size(); i++) {
      Type parameter = callback.parameters().get(i);
      codecs.add(ZigTypes.codec(parameter));
      declared.add("__" + i + ": " + ZigTypes.value(parameter));
      forwarded.add("__" + i);
    }
    out.blankLine();
    out.glue(
        "This is in the function that is generated for the callback "
            + spec.parameters().get(index).binding()
            + ".",
        """
        const %1$s = __rt.callback.Callback(%3$s, &.{ %4$s }, %5$s, %2$s);
        fn %2$s(comptime __index: usize) *const %3$s {
            return struct {
                fn __thunk(%6$s) %7$s {
                    return %1$s.invoke(__index, .{ %8$s });
                }
            }.__thunk;
        }\
        """
            .formatted(
                local(index, "codec"),
                local(index, "thunk"),
                ZigTypes.function(callback),
                codecs,
                ZigTypes.codec(callback.result()),
                declared,
                ZigTypes.value(callback.result()),
                forwarded));
  }
}
