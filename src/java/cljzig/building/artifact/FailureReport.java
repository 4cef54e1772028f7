package cljzig.building.artifact;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import clojure.lang.ExceptionInfo;
import clojure.lang.RT;
import java.util.List;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** The text that tells a failed build. */
public final class FailureReport {
  private FailureReport() {}

  /** Renders a failure's data. */
  public static String of(Object data) {
    StringJoiner text = new StringJoiner("\n\n");
    text.add(Data.get(data, "message") instanceof String message ? message : "The build failed.");
    section(text, "Signature:", pairs(Data.get(data, "signature")));
    section(text, "Generated Zig:", Data.get(data, "zig/source-path"));
    section(text, "Zig error:", Data.get(data, "zig/stderr"));
    if (Data.get(data, "clj-zig/hint") instanceof String hint) {
      text.add(hint);
    }
    return text.toString();
  }

  /** The same failure, with the whole explanation as its message. */
  public static ExceptionInfo explained(ExceptionInfo failure) {
    return Failure.restating(failure, of(failure.getData())).build();
  }

  private static void section(StringJoiner text, String title, @Nullable Object content) {
    if (content != null) {
      text.add(title + "\n" + content.toString().indent(2).stripTrailing());
    }
  }

  private static @Nullable String pairs(@Nullable Object signature) {
    List<Object> items = Data.items(signature);
    StringJoiner lines = new StringJoiner("\n ", "[", "]");
    for (int i = 0; i + 1 < items.size(); i += 2) {
      lines.add(RT.printString(items.get(i)) + " " + RT.printString(items.get(i + 1)));
    }
    return signature == null ? null : lines.toString();
  }
}
