package cljzig.building.codegen;

import cljzig.model.layout.Passing;
import cljzig.model.signature.Spec;
import cljzig.model.type.Names;
import cljzig.model.type.Type;
import cljzig.model.type.Types;
import java.util.StringJoiner;

/**
 * Calls a raw file's own exports by their C convention. To the JVM the result looks like any other
 * library, under the name {@code <symbol>__raw}.
 */
final class RawWrapper extends Wrapper {
  private final StringJoiner types = new StringJoiner(", ");
  private final StringJoiner arguments = new StringJoiner(", ");

  RawWrapper(Listing out, Spec spec) {
    super(out, spec, spec.symbol() + "__raw");
  }

  @Override
  void write() {
    super.write();
    out.blankLine();
    out.glue(
        PLUMBING,
        "var __exports: __rt.raw.Exports = .{};\ncomptime {\n    @export(&__exports, .{ .name = "
            + Names.literal(spec.symbol() + "__raw__exports")
            + " });\n}");
  }

  @Override
  void guarded() {
    for (int i = 0; i < spec.parameters().size(); i++) {
      Type type = spec.parameters().get(i).type();
      if (Passing.of(type) == Passing.WORD) {
        pass(
            ZigTypes.wire(type),
            "__rt.word.from(" + ZigTypes.wire(type) + ", " + local(i, "word") + ")");
      } else {
        pass("usize", local(i, "ptr"));
      }
      if (Passing.of(type) == Passing.SPAN) {
        pass("usize", local(i, "len"));
      }
    }
    boolean fallible = spec.result() instanceof Type.ErrorUnion;
    if (fallible) {
      statement(PLUMBING, "var __error: __rt.raw.ErrorName = .{};");
      pass("[*]u8", "&__error.bytes");
      pass("*usize", "&__error.len");
    }
    Passing passing = Passing.of(spec.result());
    if (passing == Passing.SPAN) {
      pass("*usize", "__address");
      pass("*usize", "__count");
    } else if (passing == Passing.REFERENCE) {
      pass("*anyopaque", "__ret");
    }
    boolean direct = passing == Passing.WORD || passing == Passing.ADDRESS;
    String result = direct ? ZigTypes.wire(spec.result()) : "void";
    statement(
        PLUMBING,
        "const __result = __exports.function(fn ("
            + types
            + ") callconv(.c) "
            + result
            + ")("
            + arguments
            + ");");
    if (fallible) {
      statement(PLUMBING, "if (__error.toWord()) |__word| return __word;");
    }
    if (Types.ownsMemory(spec.result())) {
      statement(PLUMBING, freeLater(passing));
    }
    statement(PLUMBING, "return __rt.result.scalar(__result);");
  }

  @Override
  String next(Type.Stream stream) {
    return iterator(stream) + ".next";
  }

  @Override
  String deinit(Type.Stream stream) {
    return iterator(stream) + ".deinit";
  }

  /** The type need not even be declared, so its layout matches any. */
  @Override
  String layoutOf(Type.Handle handle) {
    return "0";
  }

  private static String freeLater(Passing passing) {
    return switch (passing) {
      case SPAN -> "if (__count.* > 0) __exports.freeLater(__call, __address.*, __count.*);";
      case REFERENCE -> "__exports.freeLater(__call, @intFromPtr(__ret), 0);";
      case WORD, ADDRESS, NONE -> "__exports.freeLater(__call, __result, 0);";
    };
  }

  private static String iterator(Type.Stream stream) {
    return "__rt.raw.Exports.Iterator(&__exports, " + ZigTypes.value(stream.element()) + ")";
  }

  private void pass(String type, String argument) {
    types.add(type);
    arguments.add(argument);
  }
}
