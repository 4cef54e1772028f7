package cljzig.model.type;

import clojure.lang.Symbol;

/**
 * Where a type stands, which decides what it may be.
 *
 * @param namespace where the form was written
 * @param whole whether the type is the whole parameter or result, but for nil and errors
 * @param refusal the code for a type that cannot stand here
 * @param indirect whether a slice or pointer lies between here and the enclosing declaration
 */
record TypeContext(
    Symbol namespace, Role role, boolean whole, String refusal, boolean indirect, int depth) {

  enum Role {
    PARAMETER("an argument"),
    RESULT("a result"),
    FIELD("a field"),
    CALLBACK_PARAMETER("a callback's argument"),
    CALLBACK_RESULT("a callback's result");

    final String text;

    Role(String text) {
      this.text = text;
    }
  }

  static TypeContext parameter(Symbol namespace) {
    return new TypeContext(namespace, Role.PARAMETER, true, "unsupported-carrier", false, 0);
  }

  static TypeContext result(Symbol namespace) {
    return new TypeContext(namespace, Role.RESULT, true, "unsupported-return-kind", false, 0);
  }

  TypeContext field(Symbol home) {
    return new TypeContext(home, Role.FIELD, false, "unsupported-field", false, depth + 1);
  }

  TypeContext callback(Role part) {
    return new TypeContext(namespace, part, false, "unsupported-callback", false, depth + 1);
  }

  /** Under a wrapper that leaves the type the whole parameter or result. */
  TypeContext under(String code) {
    return new TypeContext(namespace, role, whole, code(code), indirect, depth + 1);
  }

  TypeContext inside(String code) {
    return new TypeContext(namespace, role, false, code(code), indirect, depth + 1);
  }

  TypeContext behindPointer(String code) {
    return new TypeContext(namespace, role, false, code(code), true, depth + 1);
  }

  boolean isWhole(Role wanted) {
    return whole && role == wanted;
  }

  /** Whether Zig receives the value. */
  boolean isInbound() {
    return role == Role.PARAMETER || role == Role.CALLBACK_RESULT;
  }

  /** Whatever is wrong inside a field is reported as the field's fault. */
  String code(String specific) {
    return role == Role.FIELD ? refusal : specific;
  }
}
