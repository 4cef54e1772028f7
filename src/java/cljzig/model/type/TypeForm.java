package cljzig.model.type;

import cljzig.base.data.Data;
import clojure.lang.Keyword;
import clojure.lang.Symbol;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;

/** A type as it is written, well-shaped but with no name looked up. See {@link TypeForms}. */
public sealed interface TypeForm {
  /** The Clojure form. */
  Object form();

  /** The {@code :kind} of the normalised type. */
  String kind();

  default List<TypeForm> parts() {
    return List.of();
  }

  /** The form as text, whatever the printer's settings. */
  default String text() {
    return print(form());
  }

  private static String print(Object form) {
    if (Data.get(form, "free") instanceof String function) {
      return "{:free \"" + function + "\"}";
    }
    if (!(form instanceof List<?> items)) {
      return form.toString();
    }
    StringJoiner text = new StringJoiner(" ", "[", "]");
    for (Object item : items) {
      text.add(print(item));
    }
    return text.toString();
  }

  private static List<Object> forms(List<TypeForm> types) {
    List<Object> forms = new ArrayList<>();
    for (TypeForm type : types) {
      forms.add(type.form());
    }
    return forms;
  }

  record OfScalar(Scalar scalar) implements TypeForm {
    @Override
    public Object form() {
      return scalar.keyword();
    }

    @Override
    public String kind() {
      return "scalar";
    }
  }

  /** A keyword that is no scalar, such as {@code :string}. */
  record Builtin(String kind) implements TypeForm {
    @Override
    public Object form() {
      return Keyword.intern(kind);
    }
  }

  record Named(Symbol name) implements TypeForm {
    @Override
    public Object form() {
      return name;
    }

    @Override
    public String kind() {
      return "named";
    }
  }

  /** A form around one other type. */
  sealed interface Compound extends TypeForm {
    TypeForm of();

    @Override
    default List<TypeForm> parts() {
      return List.of(of());
    }
  }

  /** {@code :slice}, {@code :ptr} or {@code :manyptr}. */
  record Indirect(String kind, boolean constant, TypeForm of) implements Compound {
    @Override
    public Object form() {
      return constant
          ? Data.vector(Keyword.intern(kind), Keyword.intern("const"), of.form())
          : Data.vector(Keyword.intern(kind), of.form());
    }
  }

  /** {@code [kind T]}. */
  record Wrapper(String kind, TypeForm of) implements Compound {
    @Override
    public Object form() {
      return Data.vector(Keyword.intern(kind), of.form());
    }
  }

  /** {@code [:owned T {:free "f"}]}. */
  record Released(TypeForm of, String function) implements Compound {
    @Override
    public Object form() {
      return Data.vector(Keyword.intern(kind()), of.form(), Data.map("free", function));
    }

    @Override
    public String kind() {
      return "owned";
    }
  }

  /** {@code :array} or {@code :vector}. */
  record Array(String kind, int length, TypeForm of) implements Compound {
    @Override
    public Object form() {
      return Data.vector(Keyword.intern(kind), (long) length, of.form());
    }
  }

  /** {@code [:length-of n T]}, a callback's parameter that counts its {@code n}th, from one. */
  record Length(int position, TypeForm of) implements Compound {
    @Override
    public Object form() {
      return Data.vector(Keyword.intern(kind()), (long) position, of.form());
    }

    @Override
    public String kind() {
      return "length-of";
    }
  }

  record Tuple(List<TypeForm> parts) implements TypeForm {
    @Override
    public Object form() {
      List<Object> items = forms(parts);
      items.addFirst(Keyword.intern(kind()));
      return Data.vectorOf(items);
    }

    @Override
    public String kind() {
      return "tuple";
    }
  }

  record ErrorUnion(Symbol errors, TypeForm of) implements Compound {
    @Override
    public Object form() {
      return Data.vector(Keyword.intern(kind()), errors, of.form());
    }

    @Override
    public String kind() {
      return "error-union";
    }
  }

  record Stream(TypeForm of, Symbol iterator) implements Compound {
    @Override
    public Object form() {
      return Data.vector(Keyword.intern(kind()), of.form(), Symbol.intern("of"), iterator);
    }

    @Override
    public String kind() {
      return "stream";
    }
  }

  /** {@code :fn} or {@code :c-fn}. */
  record Function(String kind, List<TypeForm> parameters, TypeForm result) implements TypeForm {
    @Override
    public Object form() {
      return Data.vector(Keyword.intern(kind), Data.vectorOf(forms(parameters)), result.form());
    }

    @Override
    public List<TypeForm> parts() {
      List<TypeForm> parts = new ArrayList<>(parameters);
      parts.add(result);
      return parts;
    }
  }
}
