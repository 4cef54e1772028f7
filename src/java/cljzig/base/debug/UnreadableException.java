package cljzig.base.debug;

/** The data is malformed, or in a format that this package does not read. Never leaves it. */
final class UnreadableException extends Exception {
  private static final long serialVersionUID = 1L;

  UnreadableException(String message) {
    super(message);
  }
}
