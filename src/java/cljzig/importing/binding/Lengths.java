package cljzig.importing.binding;

import static cljzig.importing.binding.TypeMapper.form;

import cljzig.base.data.Data;
import cljzig.base.data.Edn;
import cljzig.base.data.Failure;
import cljzig.base.data.Suggestions;
import cljzig.importing.reflect.Description;
import cljzig.importing.reflect.ZigType;
import cljzig.model.signature.Signature;
import cljzig.model.type.TypeForm;
import cljzig.model.type.TypeForms;
import clojure.lang.ExceptionInfo;
import clojure.lang.IPersistentVector;
import clojure.lang.Named;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Applies an import's {@code :lengths} to one declaration. A pointer that has a length becomes a
 * slice, and the length leaves the signature: a {@link LengthShim} takes it from the slice.
 */
record Lengths(NamedRules rules, String source) {
  /** {@code lengths} has, for the index of each length, those of what it counts. */
  record Measured(IPersistentVector signature, Map<Integer, List<Integer>> lengths) {}

  /** Refuses a name that is neither a declaration nor one of {@code fields}. */
  static void requireKnown(NamedRules rules, Description description, Set<String> fields) {
    List<String> known = new ArrayList<>(description.known());
    description.declarations().forEach(declaration -> known.add(declaration.name().toString()));
    known.addAll(fields);
    for (String name : rules.names()) {
      if (!known.contains(name)) {
        String hint =
            known.isEmpty() ? "" : " Did you mean " + Suggestions.nearest(name, known) + "?";
        throw Failure.of(
                "unknown-declaration",
                ":lengths names %s, which is no function and no callback field.%s"
                    .formatted(name, hint))
            .with("name", name)
            .build();
      }
    }
  }

  /** {@code types} are those of the function's parameters. */
  Measured apply(Map<?, ?> rule, IPersistentVector whole, List<ZigType> types) {
    Signature signature = Signature.parse(whole);
    List<Signature.Argument> arguments = signature.arguments();
    List<String> names = arguments.stream().map(argument -> "" + argument.binding()).toList();
    List<@Nullable Object> forms = new ArrayList<>();
    arguments.forEach(argument -> forms.add(argument.type()));
    Map<Integer, List<Integer>> measures = new HashMap<>();
    for (Map.Entry<?, ?> entry : rule.entrySet()) {
      int index = indexOf(entry.getKey(), names);
      TypeForm own = TypeForms.parse(arguments.get(index).type());
      if (entry.getValue() instanceof Map<?, ?> inner) {
        forms.set(index, callback(inner, own, names.get(index)));
        continue;
      }
      List<Integer> buffers = indicesOf(entry.getValue(), names);
      for (int buffer : buffers) {
        TypeForm pointer = TypeForms.parse(arguments.get(buffer).type());
        boolean texts = buffer < types.size() && isArrayOfText(types.get(buffer));
        forms.set(buffer, slice(pointer, texts, names.get(buffer)));
      }
      forms.set(index, length(own, names.get(index)));
      measures.put(index, buffers);
    }
    List<Signature.Argument> rest = new ArrayList<>();
    for (int i = 0; i < arguments.size(); i++) {
      if (forms.get(i) != null) {
        Signature.Argument argument = arguments.get(i);
        rest.add(new Signature.Argument(argument.binding(), forms.get(i), argument.rest()));
      }
    }
    return new Measured(new Signature(rest, signature.result()).form(), measures);
  }

  /**
   * The form of a callback whose function gets text or bytes in place of a pointer and a length.
   */
  Object callback(Map<?, ?> rule, TypeForm whole, String name) {
    if (!(Forms.bare(whole) instanceof TypeForm.Function function)) {
      throw refusal(name + " is given a map, but is no callback");
    }
    List<TypeForm> parameters = function.parameters();
    List<String> names =
        IntStream.rangeClosed(1, parameters.size()).mapToObj(n -> "arg" + n).toList();
    List<Object> forms = new ArrayList<>(parameters.stream().map(TypeForm::form).toList());
    for (Map.Entry<?, ?> entry : rule.entrySet()) {
      int length = indexOf(entry.getKey(), names);
      int buffer = indexOf(entry.getValue(), names);
      if (!Forms.isInteger(parameters.get(length))) {
        throw refusal(names.get(length) + " of " + name + " is no integer");
      }
      forms.set(length, form("length-of", buffer + 1L, parameters.get(length).form()));
      forms.set(
          buffer, form("nilable", copy(parameters.get(buffer), names.get(buffer) + " of " + name)));
    }
    Object measured = form(function.kind(), Data.vectorOf(forms), function.result().form());
    return whole instanceof TypeForm.Function ? measured : form(whole.kind(), measured);
  }

  private Object copy(TypeForm pointer, String name) {
    TypeForm bare = Forms.bare(pointer);
    if (bare.kind().equals("c-string")) {
      return TypeMapper.STRING;
    }
    if (bare instanceof TypeForm.Indirect(_, boolean constant, TypeForm target)
        && constant
        && target.text().matches(":?(anyopaque|u8)")) {
      return form("bytes", TypeMapper.indirect("slice", true, Data.keyword("u8")));
    }
    throw refusal(name + " is neither const text nor const bytes. Use clj-zig/read on it instead");
  }

  private Object slice(TypeForm pointer, boolean ofTexts, String name) {
    TypeForm bare = Forms.bare(pointer);
    boolean constant = bare instanceof TypeForm.Indirect indirect && indirect.constant();
    Object slice;
    if (bare.kind().equals("string") || bare.text().equals("[:manyptr :const :u8]")) {
      return bytes(true);
    } else if (bare.kind().equals("slice")) {
      return pointer.form();
    } else if (bare.kind().equals("c-string")) {
      slice = TypeMapper.STRING;
    } else if (ofTexts) {
      slice = TypeMapper.indirect("slice", true, TypeMapper.C_STRING);
    } else if (bare.kind().equals("out")) {
      slice = TypeMapper.indirect("slice", true, bare.parts().getFirst().form());
    } else if (bare.kind().equals("ptr") || bare.kind().equals("manyptr")) {
      slice = TypeMapper.indirect("slice", constant, bare.parts().getFirst().form());
    } else if ("anyopaque".equals(Forms.pointee(bare))) {
      return bytes(constant);
    } else {
      throw refusal(name + " is a " + pointer.text() + ", which has no length");
    }
    return bare.equals(pointer) ? slice : form("nilable", slice);
  }

  /** It takes strings and segments alike. */
  private static Object bytes(boolean constant) {
    return form("nilable", TypeMapper.indirect("slice", constant, Data.keyword("void")));
  }

  /** Null for a number, which leaves the signature. What a pointer leads to comes back. */
  private @Nullable Object length(TypeForm form, String name) {
    TypeForm bare = Forms.bare(form);
    if (Forms.isInteger(bare)) {
      return null;
    }
    if (!bare.kind().matches("ptr|manyptr|out") || !Forms.isInteger(bare.parts().getFirst())) {
      throw refusal(name + " is a " + form.text() + ", which cannot be a length");
    }
    return form("out", bare.parts().getFirst().form());
  }

  private static boolean isArrayOfText(ZigType type) {
    return type.present() instanceof ZigType.Pointer outer
        && outer.target().present() instanceof ZigType.Pointer inner
        && CPointerMapper.isText(inner);
  }

  private List<Integer> indicesOf(@Nullable Object given, List<String> names) {
    List<Object> several = NamedRules.oneOrMany(given);
    return several.isEmpty()
        ? List.of(indexOf(given, names))
        : several.stream().map(one -> indexOf(one, names)).toList();
  }

  /** By its name in the source or in Clojure, or as {@code arg1} and so on. */
  private int indexOf(@Nullable Object given, List<String> names) {
    String name = given instanceof Named named ? named.getName() : String.valueOf(given);
    int index = names.indexOf(names.contains(name) ? name : ClojureNames.ofParameter(name));
    if (index < 0 && name.matches("arg\\d{1,3}")) {
      index = Integer.parseInt(name.substring("arg".length())) - 1;
    }
    if (index < 0 || index >= names.size()) {
      throw refusal(Edn.print(given) + " is none of the parameters " + String.join(" ", names));
    }
    return index;
  }

  private ExceptionInfo refusal(String complaint) {
    return rules.refusal(source, complaint);
  }
}
