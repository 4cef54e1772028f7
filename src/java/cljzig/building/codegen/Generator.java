package cljzig.building.codegen;

import cljzig.model.analysis.Body;
import cljzig.model.analysis.Reachability;
import cljzig.model.layout.Layouts;
import cljzig.model.signature.Spec;
import cljzig.model.syntax.Fragment;
import cljzig.model.syntax.HeaderImports;
import cljzig.model.syntax.NamespaceComment;
import cljzig.model.syntax.Token;
import cljzig.model.syntax.Tokens;
import cljzig.model.type.Composite;
import cljzig.model.type.Names;
import cljzig.model.type.Scalar;
import cljzig.model.type.Type;
import cljzig.model.type.Types;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;

/** Writes the Zig of one function: all that it reaches, and its wrapper. */
public final class Generator {
  private static final List<String> USER_SETTINGS =
      List.of(Fragment.STD_OPTIONS, "__share_thread_key");

  private final Listing out = new Listing();
  private final Spec spec;
  private final Body body;
  private final Reachability reach;
  private final TypeWriter types;

  private Generator(
      Spec spec, Body body, Reachability reach, Layouts layouts, boolean mutableFields) {
    this.spec = new CallbackConventions(body, reach).adopt(spec);
    this.body = body;
    this.reach = reach;
    this.types = new TypeWriter(out, layouts, mutableFields);
  }

  /**
   * The file, and after it any other reading of the same program, to be tried if Zig refuses the
   * first. There is one: the original clj-zig dropped {@code :const} from slice fields, and its
   * programs may write through them.
   */
  public static List<Listing> readings(Spec spec, Body body, Reachability reach) {
    List<Listing> readings = new ArrayList<>();
    readings.add(new Generator(spec, body, reach, Layouts.host(), false).unit());
    for (Type.Declared type : reach.types().values()) {
      if (TypeWriter.hasConstSliceField(type)) {
        Listing mutable = new Generator(spec, body, reach, Layouts.host(), true).unit();
        mutable.glue(Wrapper.PLUMBING, "comptime {\n    _ = __rt.respell.const_dropped;\n}");
        readings.add(mutable);
        break;
      }
    }
    return readings;
  }

  /** The wrapper alone, without a file's text or any of the namespace's declarations. */
  public static String wrapper(Spec spec, Body body, Reachability reach) {
    Generator generator = new Generator(spec, body, reach, Layouts.host(), false);
    generator.imports();
    generator.function();
    return generator.out.text();
  }

  /** Named types with their wire forms and layout assertions, for any pointer width. */
  public static String types(List<Type> roots, Layouts layouts) {
    TypeWriter writer = new TypeWriter(new Listing(), layouts, false);
    for (Type.Declared type : Types.reachable(roots, Type.Declared.class)) {
      writer.declaration(type);
      if (type instanceof Composite composite) {
        writer.wire(composite);
      }
    }
    return writer.out().text();
  }

  private Listing unit() {
    if (!(body instanceof Body.Inline)) {
      // First, because only the start of a file may have //! comments.
      copy(Fragment.whole(body.source()), false);
    }
    imports();
    for (Type.Declared type : reach.types().values()) {
      types.declaration(type);
    }
    for (Map.Entry<String, Type.Declared> alias : reach.aliases().entrySet()) {
      out.glue(
          Wrapper.PLUMBING,
          "const "
              + Names.identifier(alias.getKey())
              + " = "
              + ZigTypes.value(alias.getValue())
              + ";");
    }
    for (Fragment declaration : reach.texts().values()) {
      out.blankLine();
      copy(declaration, false);
    }
    settings();
    translations();
    function();
    return out;
  }

  private void imports() {
    out.blankLine();
    out.glue(Wrapper.PLUMBING, "const __rt = @import(\"root\");");
    if (reach.providesStd()) {
      out.glue("`std` is provided to every body and defz.", "const std = @import(\"std\");");
    }
  }

  private void function() {
    for (Composite type : Types.reachable(spec.types(), Composite.class)) {
      types.wire(type);
    }
    out.beginWrapper();
    if (body instanceof Body.Inline inline) {
      inlineImpl(inline);
    } else if (body instanceof Body.File file) {
      fileImpl(file);
    }
    (body instanceof Body.Raw
            ? new RawWrapper(out, spec)
            : new BodyWrapper(out, spec, new CallbackCallers(spec, body, reach)))
        .write();
  }

  private void inlineImpl(Body.Inline inline) {
    out.blankLine();
    out.beginBody();
    out.glue(Wrapper.PLUMBING, "fn __impl(");
    for (Spec.Parameter p : spec.parameters()) {
      String name = p.binding().getName().equals("_") ? "_" : Names.zig(p.binding());
      String type = ZigTypes.value(p.type());
      out.glue(
          "This is the parameter `"
              + p.binding()
              + " "
              + p.form().text()
              + "` of the signature, which Zig sees as `"
              + name
              + ": "
              + type
              + "`.",
          "    " + name + ": " + type + ",");
    }
    out.glue(returnPurpose(), ") " + resultType() + " {");
    for (Body.Constant constant : inline.constants()) {
      out.glue(
          "This is the comptime parameter `" + constant.name() + "` of the signature.",
          "    const "
              + Names.zig(constant.name())
              + ": "
              + constant.type().zigName()
              + " = "
              + literal(constant)
              + ";");
    }
    copy(Fragment.whole(inline.source()), true);
    out.glue(returnPurpose(), "}");
  }

  private void fileImpl(Body.File file) {
    StringJoiner declared = new StringJoiner(", ");
    StringJoiner expected = new StringJoiner(", ");
    for (int i = 0; i < spec.parameters().size(); i++) {
      String type = ZigTypes.value(spec.parameters().get(i).type());
      declared.add("__" + i + ": " + type);
      expected.add(spec.parameters().get(i).binding() + ": " + type);
    }
    out.blankLine();
    out.beginBody();
    out.glue(
        "The signature needs the file to have `fn "
            + file.entry()
            + "("
            + expected
            + ") "
            + resultType()
            + "`.",
        "fn __impl("
            + declared
            + ") "
            + resultType()
            + " {\n    "
            + FileCall.of(spec, file)
            + "\n}");
  }

  /**
   * The user's own Zig sees an import's C types as Zig translates them. Only a function that the
   * import itself defines, and which therefore has no text, does without.
   */
  private void translations() {
    for (Fragment declaration : reach.texts().values()) {
      for (String module : declaration.tokens().argumentsOf("@import")) {
        if (HeaderImports.isWeak(module) && !body.source().text().isEmpty()) {
          out.blankLine();
          out.glue(
              Wrapper.PLUMBING,
              "const %s = %s;"
                  .formatted(
                      Names.identifier("__" + declaration.key()),
                      HeaderImports.expression(HeaderImports.headersOf(module))));
        }
      }
    }
  }

  /** The runtime looks for these names in this file. */
  private void settings() {
    List<Fragment> declarations = new ArrayList<>(reach.texts().values());
    if (!(body instanceof Body.Inline)
        && USER_SETTINGS.stream().anyMatch(body.source().text()::contains)) {
      declarations.addAll(Fragment.declarations(body.source()));
    }
    for (Fragment declaration : declarations) {
      if (declaration.tokens().at(0).is("pub") && USER_SETTINGS.contains(declaration.key())) {
        out.settings().add(declaration.key());
      }
    }
    String observer = spec.options().text("zig/panic-fn");
    if (observer != null) {
      out.blankLine();
      out.glue(
          ":zig/panic-fn names a Zig function `fn " + observer + "(message: []const u8) void`.",
          "pub const __panic_fn = " + ZigTypes.path(observer) + ";");
      out.settings().add("__panic_fn");
    }
    if (spec.options().isSet("zig/track-allocations")) {
      out.blankLine();
      out.glue(Wrapper.PLUMBING, "pub const __track_allocations = true;");
      out.settings().add("__track_allocations");
    }
  }

  private String resultType() {
    return ZigTypes.value(ZigTypes.readOnly(spec.returned()));
  }

  private String returnPurpose() {
    return "The signature has `:ret "
        + spec.resultForm().text()
        + "`, so the body must return `"
        + resultType()
        + "`.";
  }

  private static String literal(Body.Constant constant) {
    if (constant.type() == Scalar.BOOL) {
      return String.valueOf(constant.bits().signum() != 0);
    }
    if (constant.type().isLong()) {
      return constant.bits().toString();
    }
    return "@bitCast(@as(u" + constant.type().bits() + ", " + constant.bits() + "))";
  }

  /** Copies the user's text, less what is right on its own but wrong in this file. */
  private void copy(Fragment fragment, boolean isBody) {
    char[] code = fragment.text().toCharArray();
    if (reach.hasTopLevelStd()) {
      for (Tokens statement : fragment.localImportsOfStd(isBody)) {
        for (Token token : statement.all()) {
          Arrays.fill(code, token.start() - fragment.start(), token.end() - fragment.start(), ' ');
        }
      }
    }
    for (Token comment : fragment.tokens().comments()) {
      if (NamespaceComment.namespaceIn(comment) != null
          && comment.start() > fragment.tokens().at(0).start()) {
        code[comment.start() - fragment.start() + "//".length()] = ' ';
      }
    }
    out.written(fragment, new String(code));
  }
}
