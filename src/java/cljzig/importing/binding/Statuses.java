package cljzig.importing.binding;

import cljzig.base.data.Data;
import cljzig.base.data.Edn;
import cljzig.importing.binding.Bindings.Binding;
import cljzig.importing.binding.Bindings.Kind;
import cljzig.model.signature.Signature;
import cljzig.model.type.TypeForm;
import cljzig.model.type.TypeForms;
import clojure.lang.IPersistentMap;
import clojure.lang.Keyword;
import clojure.lang.Symbol;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Applies an import's {@code :statuses}. Each function that has a rule gets the data of a {@code
 * StatusCheck}: what success is, and how to come from the call to the library's message.
 */
final class Statuses {
  private static final Keyword NON_NEGATIVE = Data.keyword("non-negative");
  private static final Keyword NON_ZERO = Data.keyword("non-zero");
  private static final Set<Keyword> KEYS = Set.of(Data.keyword("ok"), Data.keyword("message"));

  private final NamedRules rules;
  private final Map<String, Binding> bySource = new HashMap<>();

  private Statuses(NamedRules rules, List<Binding> vars) {
    this.rules = rules;
    vars.forEach(var -> bySource.put(var.source(), var));
  }

  static List<Binding> apply(NamedRules rules, List<Binding> vars) {
    Statuses statuses = new Statuses(rules, vars);
    return vars.stream().map(statuses::checked).toList();
  }

  private Binding checked(Binding var) {
    NamedRules.Rule rule = var.kind() == Kind.FUNCTION ? rules.find(var.source()) : null;
    if (rule == null) {
      return var;
    }
    if (!KEYS.containsAll(rule.value().keySet()) || Data.get(rule.value(), "ok") == null) {
      throw rules.refusal(var.source(), "a rule is {:ok ..} or {:ok .. :message ..}");
    }
    Signature signature = Signature.parse(var.value());
    Object ok = success(var, Objects.requireNonNull(Data.get(rule.value(), "ok")));
    TypeForm result = TypeForms.parse(signature.result());
    if (!canBe(ok, result)) {
      if (rule.isByName()) {
        throw rules.refusal(var.source(), "its result, " + result.text() + ", is no such status");
      }
      return var;
    }
    if (!rule.isByName() && givesMessages(var)) {
      return var;
    }
    List<Object> steps = NamedRules.oneOrMany(Data.get(rule.value(), "message"));
    return var.withStatus(Data.assoc(route(var, signature, steps), "ok", ok));
  }

  /** One of the two keywords, or a vector of values. */
  private Object success(Binding var, Object written) {
    if (written.equals(NON_NEGATIVE) || written.equals(NON_ZERO)) {
      return written;
    }
    List<Object> values = new ArrayList<>();
    for (Object item : NamedRules.oneOrMany(written)) {
      boolean name = item instanceof String || item instanceof Symbol;
      Object value = name ? imported(var, item, Kind.CONSTANT).value() : item;
      if (!(value instanceof Number || value instanceof Keyword || value instanceof Boolean)) {
        throw rules.refusal(var.source(), Edn.print(item) + " cannot be a status");
      }
      values.add(value);
    }
    return Data.vectorOf(values);
  }

  private static boolean canBe(Object ok, TypeForm result) {
    boolean bool = result.text().equals(":bool");
    if (ok.equals(NON_ZERO)) {
      return Forms.isInteger(result) || bool || result.kind().matches("optional|nilable");
    }
    List<Object> values = ok.equals(NON_NEGATIVE) ? List.of(0L) : Data.items(ok);
    return !values.isEmpty()
        && values.stream()
            .allMatch(
                value ->
                    switch (value) {
                      case Keyword _ -> result instanceof TypeForm.Named;
                      case Boolean _ -> bool;
                      default -> Forms.isInteger(result);
                    });
  }

  private boolean givesMessages(Binding var) {
    return rules.rules().stream()
        .flatMap(rule -> NamedRules.oneOrMany(Data.get(rule.value(), "message")).stream())
        .anyMatch(step -> var.source().equals(String.valueOf(step)));
  }

  /**
   * Each step is given the result of the one before. They start at the last that takes a handle of
   * the call, or else at the first. If the call has nothing for that either, there is no message.
   */
  private IPersistentMap route(Binding var, Signature call, List<Object> written) {
    List<Object> steps = new ArrayList<>();
    Object from = null;
    int start = 0;
    for (Object step : written) {
      Binding function = step instanceof Keyword ? null : imported(var, step, Kind.FUNCTION);
      List<TypeForm> taken = function == null ? null : passed(Signature.parse(function.value()));
      if (taken != null && taken.size() > 1) {
        throw rules.refusal(var.source(), step + " takes more than one argument");
      }
      Object own = taken == null || taken.isEmpty() ? null : handleOf(call, taken.getFirst());
      if (own != null) {
        from = own;
        start = steps.size();
      } else if (steps.isEmpty()) {
        from = firstInput(call, taken);
      }
      steps.add(function == null ? step : Symbol.intern(null, function.name()));
    }
    return from == null
        ? Data.map()
        : Data.map("from", from, "steps", Data.vectorOf(steps.subList(start, steps.size())));
  }

  /** {@code taken} is null for a field, which is one of the call's first handle. */
  private static @Nullable Object firstInput(Signature call, @Nullable List<TypeForm> taken) {
    if (taken == null) {
      return handleOf(call, null);
    }
    if (taken.isEmpty()) {
      return Data.vector(Data.keyword("nothing"));
    }
    return Forms.pointee(taken.getFirst()) == null ? Data.vector(Data.keyword("status")) : null;
  }

  /** Where the call has its first handle of that type, or with none given, of any. */
  private static @Nullable Object handleOf(Signature call, @Nullable TypeForm wanted) {
    long arguments = 0;
    long outs = 0;
    for (Signature.Argument argument : call.arguments()) {
      TypeForm form = TypeForms.parse(argument.type());
      boolean out = form.kind().equals("out");
      String pointee = Forms.pointee(out ? form.parts().getFirst() : form);
      if (pointee != null && (wanted == null || pointee.equals(Forms.pointee(wanted)))) {
        return Data.vector(Data.keyword(out ? "out" : "argument"), out ? outs : arguments);
      }
      outs += out ? 1 : 0;
      arguments += argument.isPassed() ? 1 : 0;
    }
    return null;
  }

  private static List<TypeForm> passed(Signature signature) {
    return signature.arguments().stream()
        .filter(Signature.Argument::isPassed)
        .map(argument -> TypeForms.parse(argument.type()))
        .toList();
  }

  private Binding imported(Binding var, @Nullable Object name, Kind kind) {
    Binding found = bySource.get(String.valueOf(name));
    if (found == null || found.kind() != kind) {
      throw rules.refusal(
          var.source(),
          "%s is not a %s that this form imports"
              .formatted(Edn.print(name), kind == Kind.FUNCTION ? "function" : "constant"));
    }
    return found;
  }
}
