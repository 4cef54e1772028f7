package cljzig.importing.binding;

import cljzig.base.data.Data;
import cljzig.importing.reflect.Name;
import cljzig.model.signature.Signature;
import cljzig.model.type.Names;
import clojure.lang.IPersistentMap;
import clojure.lang.IPersistentVector;
import clojure.lang.Symbol;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/**
 * One of {@code :signatures}, in which names are the source's own, put in the namespace's terms.
 *
 * @param types gives the form for a source name, or the name of its handle; null if it is no type
 */
record WrittenSignature(
    ImportRequest request,
    TargetNamespace around,
    BiFunction<String, Boolean, @Nullable Object> types) {

  IPersistentVector of(Object written) {
    Signature signature = Signature.parse(written);
    List<Signature.Argument> arguments = new ArrayList<>();
    for (Signature.Argument argument : signature.arguments()) {
      arguments.add(
          new Signature.Argument(
              argument.binding(), form(argument.type(), false), argument.rest()));
    }
    return new Signature(arguments, form(signature.result(), false)).form();
  }

  PartialSignature partial(Map<?, ?> types) {
    return new PartialSignature(types, form -> form(form, false));
  }

  private @Nullable Object form(@Nullable Object form, boolean ofHandle) {
    if (form instanceof Symbol name && name.getNamespace() == null) {
      Object own = types.apply(name.getName(), ofHandle);
      return own == null ? name : own;
    }
    if (form instanceof IPersistentMap options && Data.get(form, "free") instanceof String path) {
      String head = Names.head(path);
      boolean placed = head.equals(request.root()) || head.equals("std") || around.has(head);
      return placed ? options : Data.assoc(options, "free", request.pathOf(Name.of(path)));
    }
    if (!(form instanceof IPersistentVector vector)) {
      return form;
    }
    List<@Nullable Object> items = new ArrayList<>();
    for (Object item : Data.items(vector)) {
      boolean errors = items.size() == 1 && Signatures.is(form, "error-union");
      items.add(errors ? Symbol.intern("anyerror") : form(item, Signatures.is(form, "handle")));
    }
    return Data.vectorOf(items);
  }
}
