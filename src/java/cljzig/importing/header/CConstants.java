package cljzig.importing.header;

import cljzig.base.data.Data;
import cljzig.importing.reflect.Container;
import cljzig.importing.reflect.Declaration;
import cljzig.importing.reflect.Name;
import cljzig.importing.reflect.ZigType;
import cljzig.importing.reflect.ZigType.Pointer;
import cljzig.importing.reflect.ZigType.Primitive;
import cljzig.model.type.Scalar;
import clojure.lang.BigInt;
import clojure.lang.IPersistentMap;
import clojure.lang.RT;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Has the compiler evaluate constants. Each number or pointer in one initialises a global of its
 * own, which the IR then shows. Values are spelled as {@code reflect.zig} spells Zig's.
 */
final class CConstants {
  private static final int MAX_ITEMS = 1 << 12;
  private static final Pattern ADDRESS = Pattern.compile("inttoptr \\(i\\d+ (-?\\d+) to ptr\\)");
  private static final Pattern OFFSET = Pattern.compile("getelementptr .*\\(i8, .*, i64 (\\d+)\\)");

  /** Reads a value from the compiler's answer. */
  private interface Reader {
    @Nullable Object read(ClangIr answer);
  }

  /** Why a constant has no value here. */
  private static final class NotData extends RuntimeException {
    private static final long serialVersionUID = 1;

    NotData(String reason) {
      super(reason, null, false, false);
    }
  }

  private final CTypes types;
  private final Map<String, String> questions = new LinkedHashMap<>();
  private final StringBuilder line = new StringBuilder();
  private int globals;

  CConstants(CTypes types) {
    this.types = types;
  }

  /** All that has been asked for, by name. It is to be left with those that are valid. */
  Map<String, String> questions() {
    return questions;
  }

  /**
   * Asks for the value of an expression, and gives what reads it from the answer.
   *
   * @param otherwise why it has no value, if the compiler finds none
   */
  Function<ClangIr, Declaration.Constant> ask(
      Name name, String expression, ZigType type, String otherwise) {
    String question = "constant" + questions.size();
    line.setLength(0);
    try {
      Reader reader = isText(type) ? text(expression, type, otherwise) : reader(expression, type);
      questions.put(question, line.toString());
      return answer -> {
        try {
          return questions.containsKey(question)
              ? new Declaration.Constant(name, type, reader.read(answer), null, "")
              : without(name, type, otherwise);
        } catch (NotData why) {
          return without(name, type, why.getMessage());
        }
      };
    } catch (NotData why) {
      return _ -> without(name, type, why.getMessage());
    }
  }

  private static Declaration.Constant without(Name name, ZigType type, @Nullable String why) {
    return new Declaration.Constant(name, type, null, why, "");
  }

  private static boolean isText(ZigType type) {
    return type instanceof ZigType.Array array && array.element().equals(CScalars.CHAR);
  }

  private Reader reader(String expression, ZigType type) {
    return switch (type.present()) {
      case Primitive(String name) -> number(expression, name);
      case Pointer pointer -> pointer(expression, pointer);
      case ZigType.Array array -> elements(expression, array);
      case ZigType.Named record -> fields(expression, types.container(record));
      default -> throw new NotData("has no value that is data");
    };
  }

  private Reader number(String expression, String type) {
    Scalar scalar = Scalar.ofZig(type);
    if (scalar == null || scalar == Scalar.VOID) {
      throw new NotData("has no value that is data");
    }
    String global = define(scalar.isFloat() ? "double" : "__int128", expression);
    return answer -> {
      String text = answer.valueOf(global);
      if (text.equals("undef") || text.equals("poison") || text.contains("@")) {
        throw new NotData("has no value that is data");
      }
      if (scalar.isFloat()) {
        long bits =
            text.startsWith("0x")
                ? Long.parseUnsignedLong(text.substring(2), 16)
                : Double.doubleToRawLongBits(Double.parseDouble(text));
        return RT.list(Data.keyword("float"), bits);
      }
      BigInteger n = new BigInteger(text);
      if (scalar == Scalar.BOOL) {
        return n.signum() != 0;
      }
      n = n.signum() < 0 && !scalar.isSigned() ? n.add(BigInteger.ONE.shiftLeft(128)) : n;
      return n.bitLength() < Long.SIZE ? (Object) n.longValue() : BigInt.fromBigInteger(n);
    };
  }

  /** A string, nil, or an address that is a number. */
  private Reader pointer(String expression, Pointer type) {
    String global = define("void *const", "(const void *) " + expression);
    return answer -> {
      Matcher address = ADDRESS.matcher(answer.valueOf(global));
      if (answer.valueOf(global).equals("null")) {
        return null;
      }
      if (address.matches()) {
        return Long.valueOf(address.group(1));
      }
      String bytes = type.target().equals(Primitive.U8) ? bytesAt(global, answer) : null;
      if (bytes == null || bytes.indexOf(0) < 0) {
        throw new NotData("is the address of a variable or a function");
      }
      return bytes.substring(0, bytes.indexOf(0));
    };
  }

  /** An array of {@code char}, less the NUL that ends it. It may hold others. */
  private Reader text(String expression, ZigType type, String otherwise) {
    String global = define("void *const", expression);
    return answer -> {
      String bytes = bytesAt(global, answer);
      if (bytes == null) {
        throw new NotData(otherwise);
      }
      int length = (int) ((ZigType.Array) type).length();
      String whole = bytes + "\0".repeat(Math.max(length - bytes.length(), 0));
      return whole.endsWith("\0") ? whole.substring(0, length - 1) : whole;
    };
  }

  private Reader elements(String expression, ZigType.Array array) {
    List<Reader> items = new ArrayList<>();
    if (array.length() > MAX_ITEMS) {
      throw new NotData("has more than " + MAX_ITEMS + " elements");
    }
    if (array.length() == 0) {
      throw new NotData(Declaration.Constant.VARIABLE);
    }
    for (int i = 0; i < array.length(); i++) {
      items.add(part(expression + "[" + i + "]", array.element()));
    }
    return answer -> {
      List<@Nullable Object> values = new ArrayList<>();
      items.forEach(item -> values.add(item.read(answer)));
      return Data.vectorOf(values);
    };
  }

  private Reader fields(String expression, Container struct) {
    if (struct.kind() != Container.Kind.STRUCT) {
      throw new NotData("holds a union, or a struct whose fields are not declared");
    }
    Map<String, Reader> fields = new LinkedHashMap<>();
    struct
        .members()
        .forEach(m -> fields.put(m.name(), part(expression + "." + m.name(), m.type())));
    return answer -> {
      IPersistentMap values = Data.map();
      for (Map.Entry<String, Reader> field : fields.entrySet()) {
        values = values.assoc(field.getKey(), field.getValue().read(answer));
      }
      return values;
    };
  }

  /** Inside a value, an address would pass for a number. */
  private Reader part(String expression, ZigType type) {
    Reader reader = reader(expression, type);
    return answer -> {
      Object value = reader.read(answer);
      if (type.present() instanceof Pointer && value instanceof Long) {
        throw new NotData("holds an address");
      }
      return value;
    };
  }

  private String define(String type, String expression) {
    String global = "__clj_zig_value" + globals++;
    line.append("const " + type + " " + global + " = " + expression + "; ");
    return global;
  }

  /** The constant bytes from where a global points to their end, if that is what it points to. */
  private static @Nullable String bytesAt(String global, ClangIr answer) {
    String pointer = answer.valueOf(global);
    Matcher offset = OFFSET.matcher(pointer);
    if (!pointer.startsWith("@") && !offset.matches()) {
      return null;
    }
    String target = answer.valueOf(Objects.requireNonNull(answer.referentOf(global)).name());
    if (!target.startsWith("c\"")) {
      return target.equals("zeroinitializer") ? "\0" : null;
    }
    String bytes = ClangIr.unescaped(target.substring(2, target.indexOf('"', 2)));
    int skipped = pointer.startsWith("@") ? 0 : Integer.parseInt(offset.group(1));
    return bytes.substring(Math.min(skipped, bytes.length()));
  }
}
