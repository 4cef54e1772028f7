package cljzig.building.codegen;

import cljzig.model.layout.Passing;
import cljzig.model.signature.Spec;
import cljzig.model.type.Type;
import cljzig.model.type.Types;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;

/** Converts the arguments from the wire, calls {@code __impl}, and converts its result back. */
final class BodyWrapper extends Wrapper {
  private final CallbackCallers callers;

  BodyWrapper(Listing out, Spec spec, CallbackCallers callers) {
    super(out, spec, spec.symbol());
    this.callers = callers;
  }

  @Override
  void write() {
    super.write();
    CallbackThunks.write(out, spec, callers::mayBeC);
  }

  @Override
  void guarded() {
    StringJoiner arguments = new StringJoiner(", ");
    StringJoiner lent = new StringJoiner(", ", ".{ ", " }").setEmptyValue(".{}");
    List<String> outs = new ArrayList<>();
    for (int i = 0; i < spec.parameters().size(); i++) {
      Type type = spec.parameters().get(i).type();
      if (type instanceof Type.Out(Type value)) {
        outs.add(local(i, "out"));
        statement(
            PLUMBING, "var " + local(i, "out") + ": " + ZigTypes.value(value) + " = undefined;");
      }
      statement(PLUMBING, "const " + local(i, "arg") + " = " + load(i) + ";");
      arguments.add(local(i, "arg"));
      if (Passing.isLendable(type)) {
        lent.add(local(i, "arg"));
      } else if (Types.present(type) == Type.Channel.WRITER) {
        statement(PLUMBING, "defer __rt.io.Writer.finish(" + local(i, "arg") + ");");
      }
    }
    Type payload = ZigTypes.readOnly(spec.payload());
    call("__impl(" + arguments + ")", outs, payload);
    disclaim();
    statement(
        Types.releasers(List.of(payload)).isEmpty()
            ? PLUMBING
            : "A :free function takes the value, or a slice's pointer and perhaps its length.",
        "return __rt.result." + delivery(payload, lent.toString()) + ";");
  }

  /** A buffer that a handle still holds is not the result's to free, whatever it says. */
  private void disclaim() {
    for (int i = 0; Types.ownsMemory(spec.result()) && i < spec.parameters().size(); i++) {
      if (Types.present(spec.parameters().get(i).type()) instanceof Type.Handle) {
        statement(PLUMBING, "defer __rt.regions.disclaim(__call, " + local(i, "arg") + ");");
      }
    }
  }

  /** Leaves all that the caller gets in {@code __result}. */
  private void call(String call, List<String> outs, Type payload) {
    String onError =
        spec.result() instanceof Type.ErrorUnion
            ? " catch |__error| return __rt.fault.ofError(__error)"
            : "";
    if (outs.isEmpty()) {
      statement(PLUMBING, "const __result = " + call + onError + ";");
      return;
    }
    boolean returns = payload.parts().size() > outs.size();
    statement(PLUMBING, (returns ? "const __returned = " : "") + call + onError + ";");
    String parts = (returns ? "__returned, " : "") + String.join(", ", outs);
    statement(PLUMBING, "const __result: " + ZigTypes.value(payload) + " = .{ " + parts + " };");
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
      case ADDRESS ->
          Passing.isNullableHandle(type)
              ? "__rt.word.from(" + ZigTypes.value(type) + ", " + pointer + ")"
              : codec(index) + ".load(&" + pointer + ", __call)";
      case SPAN -> {
        String span = "&.{ .ptr = " + pointer + ", .len = " + local(index, "len") + " }";
        yield codec(index)
            + (Passing.isLendable(type) ? ".view(" + span + ")" : ".load(" + span + ", __call)");
      }
      case REFERENCE -> "__rt.codec.loadAt(" + codec(index) + ", " + pointer + ", __call)";
      case NONE ->
          type instanceof Type.Supplied supplied
              ? supply(supplied)
              : "__rt.result.zeroed(&" + local(index, "out") + ")";
    };
  }

  private static String supply(Type.Supplied supplied) {
    return switch (supplied) {
      case ARENA, CALLER_ARENA -> "__call.arena.allocator()";
      case ALLOCATOR -> "@import(\"std\").heap.c_allocator";
      case IO -> "__rt.tasks.io()";
      case REGION, BORROWING_REGION -> throw new IllegalArgumentException("The JVM passes it");
    };
  }

  private String codec(int index) {
    return ZigTypes.codec(spec.parameters().get(index).type());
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
}
