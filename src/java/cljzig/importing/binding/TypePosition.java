package cljzig.importing.binding;

import cljzig.model.type.Names;

/**
 * Where a type stands.
 *
 * @param expression Zig text for the type here, less any pointers, optionals and the like
 * @param hint a name for that type, should it have none
 */
record TypePosition(Flow flow, Depth depth, String expression, String hint) {
  private static final String REFLECT = "__rt.reflect.";

  enum Flow {
    TO_ZIG,
    FROM_ZIG,
    BOTH
  }

  enum Depth {
    /** A whole parameter or result. */
    WHOLE,
    FIELD,
    /** A callback's parameter or result. */
    CALLBACK,
    /** Behind a pointer or in an array. Only here is a value never converted by {@code fit.zig}. */
    ELEMENT
  }

  /** Of a type that has a name. */
  static TypePosition named(String expression, String hint) {
    return new TypePosition(Flow.BOTH, Depth.WHOLE, expression, hint);
  }

  /** Of the type of a function or a constant. */
  static TypePosition ofValue(String value, String hint) {
    return new TypePosition(Flow.FROM_ZIG, Depth.WHOLE, "@TypeOf(" + value + ")", hint);
  }

  TypePosition parameter(int index, String name, boolean ofCallback) {
    return new TypePosition(
        ofCallback ? Flow.FROM_ZIG : Flow.TO_ZIG,
        ofCallback ? Depth.CALLBACK : Depth.WHOLE,
        REFLECT + "Parameter(" + expression + ", " + index + ")",
        hint + ClojureNames.capitalised(name));
  }

  TypePosition result(boolean ofCallback) {
    return new TypePosition(
        ofCallback ? Flow.TO_ZIG : Flow.FROM_ZIG,
        ofCallback ? Depth.CALLBACK : Depth.WHOLE,
        REFLECT + "Result(" + expression + ")",
        hint + "Result");
  }

  /** Zig text for the error set, if this is a function's result. */
  String errors() {
    return expression.replaceFirst("Result\\(", "Errors(");
  }

  TypePosition field(String name) {
    return new TypePosition(
        Flow.BOTH, Depth.FIELD, member(name), hint + ClojureNames.capitalised(name));
  }

  TypePosition item(int index) {
    return new TypePosition(flow, Depth.ELEMENT, member(String.valueOf(index)), hint + index);
  }

  TypePosition element() {
    return new TypePosition(flow, Depth.ELEMENT, expression, hint);
  }

  /** As if a function took the value that stands here. */
  TypePosition asParameter() {
    return new TypePosition(Flow.TO_ZIG, Depth.WHOLE, expression, hint);
  }

  /** Where C writes a value for the caller. */
  TypePosition out() {
    return new TypePosition(Flow.FROM_ZIG, depth, expression, hint);
  }

  boolean isParameter() {
    return flow == Flow.TO_ZIG && depth == Depth.WHOLE;
  }

  boolean isResult() {
    return flow == Flow.FROM_ZIG && depth == Depth.WHOLE;
  }

  boolean isFitted() {
    return depth == Depth.WHOLE || depth == Depth.FIELD;
  }

  private String member(String name) {
    return REFLECT + "Member(" + expression + ", " + Names.literal(name) + ")";
  }
}
