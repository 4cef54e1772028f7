package cljzig.building.codegen;

import cljzig.model.layout.Passing;
import cljzig.model.signature.Spec;
import cljzig.model.type.Names;
import cljzig.model.type.Type;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;

/**
 * Writes the functions that the JVM calls. Subclasses say what happens under the panic guard: a
 * body is called, or a raw file's own export.
 */
abstract sealed class Wrapper permits BodyWrapper, RawWrapper {
  static final String PLUMBING = "This is in the wrapper that is generated from the signature.";

  private record Parameter(String name, String type) {}

  final Listing out;
  final Spec spec;
  private final String symbol;

  Wrapper(Listing out, Spec spec, String symbol) {
    this.out = out;
    this.spec = spec;
    this.symbol = symbol;
  }

  /** Writes the statements of {@code __guarded}, which returns the wrapper's word. */
  abstract void guarded();

  /** A stream's {@code next} function, as Zig text. */
  abstract String next(Type.Stream stream);

  abstract String deinit(Type.Stream stream);

  /** The layout of a handle's type, as Zig text. */
  abstract String layoutOf(Type.Handle handle);

  void write() {
    StringJoiner declared = new StringJoiner(", ");
    StringJoiner forwarded = new StringJoiner(", ");
    for (Parameter parameter : wireParameters()) {
      declared.add(parameter.name() + ": " + parameter.type());
      forwarded.add(parameter.name());
    }
    boolean takesCall = Passing.takesCall(spec);
    export(
        "",
        declared.toString(),
        "return __rt.guard.run(__guarded, .{ "
            + forwarded
            + " }, "
            + (takesCall ? "__call" : "null")
            + ");",
        PLUMBING);
    out.blankLine();
    out.glue(PLUMBING, "fn __guarded(" + declared + ") u64 {");
    if (takesCall) {
      statement(PLUMBING, "_ = &__call;");
    }
    guarded();
    out.glue(PLUMBING, "}");

    if (takesCall && !(spec.payload() instanceof Type.Borrowed)) {
      export("__free", "__call: *__rt.Call", "return __call.free();", PLUMBING);
    }
    if (spec.payload() instanceof Type.Stream stream) {
      stream(stream);
    }
    List<Type.Handle> handles = Passing.handles(spec);
    for (int i = 0; i < handles.size(); i++) {
      handle(handles.get(i), i);
    }
    if (Passing.takesArrays(spec)) {
      out.blankLine();
      out.glue(PLUMBING, "comptime {\n    _ = __rt.jni;\n}");
    }
    if (isTracked()) {
      account();
    }
  }

  /** The name of something generated for a parameter, such as {@code __xs_ptr}. */
  String local(int index, String suffix) {
    String name = Names.plain(spec.parameters().get(index).binding());
    return Names.identifier("__" + (name.equals("_") ? index : name) + "_" + suffix);
  }

  void statement(String purpose, String code) {
    out.glue(purpose, "    " + code);
  }

  private List<Parameter> wireParameters() {
    List<Parameter> parameters = new ArrayList<>();
    for (int i = 0; i < spec.parameters().size(); i++) {
      parameters.addAll(
          switch (Passing.of(spec.parameters().get(i).type())) {
            case WORD -> List.of(new Parameter(local(i, "word"), "u64"));
            case ADDRESS, REFERENCE -> List.of(new Parameter(local(i, "ptr"), "usize"));
            case SPAN ->
                List.of(
                    new Parameter(local(i, "ptr"), "usize"),
                    new Parameter(local(i, "len"), "usize"));
            case NONE -> List.of();
          });
    }
    parameters.addAll(
        switch (Passing.of(spec.result())) {
          case SPAN ->
              List.of(new Parameter("__address", "*usize"), new Parameter("__count", "*usize"));
          case REFERENCE -> List.of(new Parameter("__ret", "*anyopaque"));
          case WORD, ADDRESS, NONE -> List.of();
        });
    if (Passing.takesCall(spec)) {
      parameters.add(new Parameter("__call", "*__rt.Call"));
    }
    return parameters;
  }

  private void stream(Type.Stream stream) {
    Type element = ZigTypes.readOnly(stream.element());
    String iterator = ZigTypes.value(stream);
    export(
        "__next",
        "__iterator: usize, __batch: *__rt.stream.Batch, __call: *__rt.Call",
        "return __rt.stream.pull("
            + ZigTypes.codec(element)
            + ", "
            + next(stream)
            + ", __iterator, __batch, __call);",
        "The stream needs `fn "
            + stream.functions().next()
            + "("
            + iterator
            + ") ?"
            + ZigTypes.value(element)
            + "`.");
    export(
        "__close",
        "__iterator: usize",
        "return __rt.stream.close(" + deinit(stream) + ", __iterator);",
        "The stream needs `fn " + stream.functions().deinit() + "(" + iterator + ") void`.");
  }

  private void exportWord(String suffix, String value, String hint) {
    out.glue(hint, "export const " + Names.identifier(symbol + suffix) + ": u64 = " + value + ";");
  }

  private void handle(Type.Handle handle, int index) {
    String type = ZigTypes.target(handle);
    out.blankLine();
    exportWord(
        "__layout_" + index,
        layoutOf(handle),
        "[:handle " + handle.tag() + "] needs a Zig type of that name, from a defz or the file.");
    if (this instanceof BodyWrapper) {
      exportWord("__contents_" + index, "__rt.handle.contentsOf(" + type + ")", PLUMBING);
      exportWord(
          "__errors_" + index, "@intFromEnum(__rt.errors.carriedBy(" + type + "))", PLUMBING);
      out.glue(
          PLUMBING,
          "export const %s: __rt.regions.Shape = .of(%s);"
              .formatted(
                  Names.identifier(symbol + "__shape_" + index),
                  spec.hasRegion() || spec.relatesHandles() ? type : "void"));
    }
    if (handle.closer() != null) {
      String closer = ZigTypes.path(handle.closer().path());
      export(
          "__close_" + index,
          "__address: usize",
          "return __rt.handle.closeWith(" + type + ", " + closer + ", __address);",
          "The :free function of this handle must be `fn " + closer + "(*" + type + ")`.");
    } else if (handle.owned()) {
      export(
          "__close_" + index,
          "__address: usize, __on_heap: bool",
          "const __has_deinit = comptime __rt.handle.isContainer("
              + type
              + ") and @hasDecl("
              + type
              + ", \"deinit\");\n"
              + "    return __rt.handle.close("
              + type
              + ", if (__has_deinit) "
              + type
              + ".deinit else {}, __address, __on_heap);",
          "Closing an owned handle calls `fn deinit(self: *" + type + ") void`.");
    }
  }

  private boolean isTracked() {
    return spec.options().isSet("zig/track-allocations");
  }

  private String accountName() {
    return Names.identifier(symbol + "__account");
  }

  private void account() {
    out.blankLine();
    out.glue(
        PLUMBING,
        """
        export var %1$s: __rt.tracker.Account = .{};
        export fn %2$s() usize {
            return %1$s.count();
        }
        export fn %3$s() void {
            %1$s.reset();
        }\
        """
            .formatted(
                accountName(),
                Names.identifier(spec.symbol() + "__alloc_count_get"),
                Names.identifier(spec.symbol() + "__alloc_count_reset")));
  }

  /** Every export returns a word. */
  private void export(String suffix, String parameters, String statement, String purpose) {
    String charge =
        isTracked()
            ? "const __outer = __rt.tracker.Account.charge(&"
                + accountName()
                + ");\n"
                + "    defer _ = __rt.tracker.Account.charge(__outer);\n    "
            : "";
    String result = " u64 {\n    " + charge + statement + "\n}";
    out.blankLine();
    if (suffix.isEmpty() && spec.options().isSet("zig/symbol")) {
      // The user's own code may declare the name that they chose.
      out.glue(purpose, "fn __entry(" + parameters + ") callconv(.c)" + result);
      out.glue(
          purpose, "comptime { @export(&__entry, .{ .name = " + Names.literal(symbol) + " }); }");
    } else {
      out.glue(
          purpose,
          "export fn " + Names.identifier(symbol + suffix) + "(" + parameters + ")" + result);
    }
  }
}
