package cljzig.running.codec;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import cljzig.base.data.Opaque;
import clojure.lang.ExceptionInfo;
import clojure.lang.Named;
import clojure.lang.Symbol;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A value that cannot cross. It gathers its path as it unwinds through the readers or writers, so a
 * call that goes well tracks none, and it never leaves a call as itself.
 */
@SuppressWarnings("serial")
public final class ConversionException extends RuntimeException {
  private static final int LONGEST_PATH = 12;

  private final String code;
  private String complaint;
  private final Map<String, @Nullable Object> data = new LinkedHashMap<>();
  private final Deque<Object> path = new ArrayDeque<>();

  /** {@code complaint} follows the name of the value: "cannot be nil". */
  public ConversionException(String code, String complaint) {
    super(null, null, false, false);
    this.code = code;
    this.complaint = complaint;
  }

  /** A value of the wrong class, or nil. */
  public static ConversionException mismatch(
      @Nullable Object value, Object expected, String inWords) {
    if (value == null) {
      return new ConversionException("nil-argument", "cannot be nil: it must be " + inWords)
          .with("type", expected);
    }
    return new ConversionException(
            "type-mismatch", "must be " + inWords + ", but is " + Data.describe(value))
        .with("expected", expected)
        .with("actual", value.getClass());
  }

  /** The value itself if it is small, and otherwise its class. */
  public static @Nullable Object brief(@Nullable Object value) {
    boolean small =
        value instanceof Named
            || value instanceof Number
            || value instanceof Boolean
            || value instanceof Opaque
            || (value instanceof String text && text.length() <= 80);
    return small ? value : Data.classOf(value);
  }

  public ConversionException with(String key, @Nullable Object value) {
    data.put(key, value);
    return this;
  }

  boolean is(String other) {
    return code.equals(other);
  }

  boolean has(String key) {
    return data.containsKey(key);
  }

  ConversionException adding(String sentence) {
    complaint += ". " + sentence;
    return this;
  }

  /** Notes that the value lies under this keyword or index. */
  public ConversionException at(Object step) {
    path.addFirst(step);
    return this;
  }

  /** Zig names a field {@code Type/field}, and the result itself by nothing. */
  public ConversionException atSite(String site) {
    if (site.isEmpty()) {
      return this;
    }
    Symbol field = Symbol.intern(site);
    return with("type", Symbol.intern(field.getNamespace()))
        .with("field", Symbol.intern(field.getName()))
        .adding("It is in the field " + field.getName() + " of " + field.getNamespace());
  }

  public ExceptionInfo inArgument(Symbol function, Symbol parameter) {
    return with("param", parameter).in(function, "The argument " + parameter);
  }

  public ExceptionInfo inResult(Symbol function) {
    return in(function, "The result");
  }

  public ExceptionInfo in(Symbol function, String subject) {
    List<Object> steps = path.stream().limit(LONGEST_PATH).toList();
    String where =
        steps.isEmpty()
            ? ""
            : ", at " + Data.vectorOf(steps) + (path.size() > steps.size() ? "..." : "") + ",";
    Failure failure = Failure.of(code, subject + " of " + function + where + " " + complaint + ".");
    data.forEach(failure::with);
    return failure.with("var", function).with("path", Data.vectorOf(steps)).build();
  }
}
