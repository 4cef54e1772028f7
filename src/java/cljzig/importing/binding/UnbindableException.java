package cljzig.importing.binding;

/** Why a declaration cannot be bound. The message follows its name: "print takes anytype". */
final class UnbindableException extends RuntimeException {
  private static final long serialVersionUID = 1;

  /** The code of the error that this is where a {@code defnz} is inferred. */
  final String code;

  UnbindableException(String code, String reason) {
    super(reason, null, false, false);
    this.code = code;
  }

  static UnbindableException of(String reason) {
    return new UnbindableException("not-inferable", reason);
  }

  /** The types could cross, but they do not tell who owns some memory. */
  static UnbindableException ofOwnership(String reason) {
    return new UnbindableException("contract-policy-needed", reason);
  }

  UnbindableException after(String context) {
    return new UnbindableException(code, context + getMessage());
  }
}
