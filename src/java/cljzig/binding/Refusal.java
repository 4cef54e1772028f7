package cljzig.binding;

/** Why a declaration cannot be bound. The message follows its name: "print takes anytype". */
final class Refusal extends RuntimeException {
  private static final long serialVersionUID = 1;

  /** The code of the error that this is where a {@code defnz} is inferred. */
  final String code;

  Refusal(String code, String reason) {
    super(reason, null, false, false);
    this.code = code;
  }

  static Refusal of(String reason) {
    return new Refusal("not-inferable", reason);
  }

  /** The types could cross, but they do not tell who owns some memory. */
  static Refusal ofOwnership(String reason) {
    return new Refusal("contract-policy-needed", reason);
  }

  Refusal after(String context) {
    return new Refusal(code, context + getMessage());
  }
}
