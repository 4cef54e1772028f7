package cljzig.building.codegen;

import cljzig.base.data.Failure;
import cljzig.model.layout.Layouts;
import cljzig.model.type.CLayout;
import cljzig.model.type.Composite;
import cljzig.model.type.Names;
import cljzig.model.type.Scalar;
import cljzig.model.type.Type;
import cljzig.model.type.TypeDeclaration;
import java.util.HashSet;
import java.util.Set;
import java.util.StringJoiner;

/**
 * Writes a named type: the declaration that bodies see, and its wire form and codec.
 *
 * @param mutableFields whether fields that are slices of scalars lose their {@code :const}
 */
record TypeWriter(Listing out, Layouts layouts, boolean mutableFields) {

  /** Whether {@code mutableFields} makes a difference to this type. */
  static boolean hasConstSliceField(Type.Declared type) {
    for (Type field : type.parts()) {
      if (isConstSliceOfScalars(field) && type.declaration().counterpart() == null) {
        return true;
      }
    }
    return false;
  }

  void declaration(Type.Declared type) {
    StringBuilder text = new StringBuilder("pub const " + ZigTypes.value(type) + " = ");
    TypeDeclaration.Counterpart own = type.declaration().counterpart();
    if (own != null) {
      write(type, text + own.expression() + ";");
      return;
    }
    if (type instanceof Type.Enumeration enumeration) {
      text.append("enum(").append(enumeration.backing().zigName()).append(") {\n");
      for (TypeDeclaration.Member member : enumeration.members()) {
        text.append("    " + Names.zig(member.name()) + " = " + member.value() + ",\n");
      }
    } else if (type instanceof Composite composite) {
      text.append(container(composite)).append(" {\n");
      for (Composite.Field field : composite.fields()) {
        text.append(
            "    " + Names.zig(field.name()) + ": " + ZigTypes.value(typeOf(field)) + ",\n");
      }
    }
    write(type, text + "};");
  }

  void wire(Composite type) {
    String wire = ZigTypes.wire(type);
    LayoutExpressions layout = new LayoutExpressions(type, layouts);
    StringJoiner offsets = new StringJoiner(", ");
    CLayout ofC = type.declaration().cLayout();
    String definition =
        switch (type.kind()) {
          case PACKED -> "__rt.codec.Bytes(" + ZigTypes.value(type) + ")";
          case STRUCT ->
              ofC == null
                  ? wireStruct(type, layout, offsets)
                  : "extern struct { bytes: [%d]u8 align(%d) }"
                      .formatted(ofC.size(), ofC.wireAlignment());
          case UNION -> wireUnion(type, layout, offsets);
        };
    write(
        type,
        "const "
            + wire
            + " = "
            + definition
            + ";\n"
            + "comptime {\n"
            + "    __rt.codec.assertLayout("
            + (isOwnAndPlain(type) ? ZigTypes.value(type) : wire)
            + ", "
            + layout.size()
            + ", &.{ "
            + offsets
            + " });\n"
            + "}");
    if (!type.isPlain()) {
      codec(type, layout);
    }
  }

  private String container(Composite type) {
    return switch (type.kind()) {
      case STRUCT -> type.isPlain() ? "extern struct" : "struct";
      case PACKED -> "packed struct(" + new LayoutExpressions(type, layouts).backing() + ")";
      case UNION -> "union(enum)";
    };
  }

  private String wireStruct(Composite type, LayoutExpressions layout, StringJoiner offsets) {
    WireFields fields = new WireFields(type, offsets);
    for (int i = 0; i < type.fields().size(); i++) {
      Composite.Field field = type.fields().get(i);
      String name = type.zigNameOf(i);
      if (type.declaration().counterpart() != null && !type.isPlain()) {
        // A file may well have both `text` and `text_len`.
        name = "field" + i;
      }
      if (field.type().unmarked() instanceof Type.Slice) {
        fields.add(name + "_ptr", "usize", layout.offset(i));
        fields.add(name + "_len", "usize", layout.offset(i, layouts.pointerBytes()));
      } else {
        fields.add(name, ZigTypes.wire(field.type()), layout.offset(i));
      }
    }
    if (isOwnAndPlain(type)) {
      return "__rt.codec.Bytes(" + ZigTypes.value(type) + ")";
    }
    return type.isPlain() ? ZigTypes.value(type) : fields.toStruct();
  }

  private static boolean isOwnAndPlain(Composite type) {
    return type.isPlain() && type.declaration().counterpart() != null;
  }

  private static String wireUnion(Composite type, LayoutExpressions layout, StringJoiner offsets) {
    StringBuilder members = new StringBuilder();
    for (Composite.Field member : type.fields()) {
      if (member.type() != Scalar.VOID) {
        members.append(
            "        " + Names.zig(member.name()) + ": " + ZigTypes.wire(member.type()) + ",\n");
      }
    }
    WireFields fields = new WireFields(type, offsets);
    fields.add("tag", "u32", "0");
    if (!members.isEmpty()) {
      fields.add("payload", "extern union {\n" + members + "    }", layout.offset(0));
    }
    return fields.toStruct();
  }

  private void codec(Composite type, LayoutExpressions layout) {
    String members = ZigTypes.derived(type, "members");
    StringBuilder text = new StringBuilder("const " + ZigTypes.codec(type) + " = __rt.");
    text.append(type.declaration().cLayout() == null ? "codec." : "c.")
        .append(type.kind() == Composite.Kind.UNION ? "Union(" : "Struct(")
        .append(ZigTypes.value(type) + ", " + ZigTypes.wire(type) + ", " + members + ");\n")
        .append("fn " + members + "() []const __rt.codec.Member {\n    return &.{\n");
    for (int i = 0; i < type.fields().size(); i++) {
      Composite.Field field = type.fields().get(i);
      text.append("        .{ .name = " + Names.literal(type.zigNameOf(i)))
          .append(", .site = " + Names.literal(type.name() + "/" + field.name()))
          .append(", .offset = " + layout.offset(i))
          .append(", .codec = " + ZigTypes.codec(typeOf(field)) + " },\n");
    }
    write(type, text + "    };\n}");
  }

  private Type typeOf(Composite.Field field) {
    Type type = field.type();
    if (!mutableFields || !isConstSliceOfScalars(type)) {
      return type;
    }
    Type.Slice slice = (Type.Slice) type.unmarked();
    Type mutable = new Type.Slice(slice.element(), false, slice.view());
    return type instanceof Type.Borrowed ? new Type.Borrowed(mutable) : mutable;
  }

  private static boolean isConstSliceOfScalars(Type type) {
    return type.unmarked() instanceof Type.Slice slice
        && slice.constant()
        && slice.view() != Type.View.STRING
        && slice.element() instanceof Scalar;
  }

  private void write(Type.Declared type, String code) {
    out.blankLine();
    out.glue(
        "This is in the declaration that is generated for the type "
            + type.declaration().name()
            + ".",
        code);
  }

  private static final class WireFields {
    private final Composite owner;
    private final StringJoiner offsets;
    private final StringBuilder text = new StringBuilder();
    private final Set<String> names = new HashSet<>();

    WireFields(Composite owner, StringJoiner offsets) {
      this.owner = owner;
      this.offsets = offsets;
    }

    void add(String name, String type, String offset) {
      if (!names.add(name)) {
        throw Failure.of(
                "name-collision",
                "In "
                    + owner.name()
                    + ", "
                    + name
                    + " names both a field and one half of a slice field.")
            .with("type", owner.name())
            .build();
      }
      text.append("    " + Names.identifier(name) + ": " + type + ",\n");
      offsets.add(".{ " + Names.literal(name) + ", " + offset + " }");
    }

    String toStruct() {
      return "extern struct {\n" + text + "}";
    }
  }
}
