package cljzig.building.ir;

import cljzig.building.ir.IrText.Term;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Takes the hidden parameter out of a build that traces errors. With it, a pointer to a Zig
 * function could not pass to or from any other library. The trace is the thread's instead, which
 * {@code error_trace.zig} keeps.
 */
public final class ErrorTraces {
  /** LLVM's name for Zig's own convention. */
  private static final String CONVENTION = " fastcc ";

  private static final String TRACE = "%error.trace";

  /**
   * A header or a call, without its pointer to the trace.
   *
   * @param register the number of the register that held that, or -1
   */
  private record Stripped(String line, int register) {}

  private ErrorTraces() {}

  public static String perThread(String ir) {
    StringBuilder out = new StringBuilder(ir.length());
    int done = 0;
    for (int at; (at = ir.indexOf("\ndefine ", done) + 1) > 0; ) {
      int end = ir.indexOf("\n}", at);
      out.append(ir, done, at).append(function(ir.substring(at, end).lines().toList()));
      done = end;
    }
    return out.append(ir, done, ir.length()).toString();
  }

  private static String function(List<String> lines) {
    Stripped header = strip(lines.getFirst());
    List<String> body = new ArrayList<>();
    int own = -1;
    for (String line : lines.subList(2, lines.size())) {
      Stripped call = strip(line);
      own = Math.max(own, call == null ? -1 : call.register());
      body.add(call == null ? line : call.line());
    }
    // Calls that the optimiser has merged have no line.
    String code = String.join("\n", body).replace(".returnError() ", ".returnError() nomerge ");
    String head = lines.getFirst();
    if (header != null) {
      head = renumbered(header.line(), header.register());
      code = renumbered(code, header.register());
    } else if (own >= 0) {
      // A function for C has a trace of its own, whose length it saves and restores round a catch.
      code =
          code.replaceAll(
              "(load i64|store i64 %\\d+), ptr %" + own + ",", "$1, ptr " + TRACE + ",");
    }
    return head + "\n" + lines.get(1) + "\n" + (code.contains(TRACE) ? fetch(head) : "") + code;
  }

  private static String fetch(String header) {
    return "  %s = call ptr @clj_zig_error_trace() nounwind willreturn memory(none), !dbg !DILocation(line: 0, scope: !%d)\n"
        .formatted(TRACE, IrText.number(header, "!dbg !"));
  }

  /** Null for any other line, and for the compiler's own helpers, which take only an integer. */
  private static @Nullable Stripped strip(String line) {
    int convention = line.indexOf(CONVENTION);
    if (convention < 0 || line.lastIndexOf('"', convention) >= 0) {
      return null;
    }
    Term list = null;
    for (Term term : IrText.terms(line)) {
      if (line.charAt(term.start()) == '(' && line.charAt(term.start() - 1) != ' ') {
        list = term;
      }
    }
    List<String> items = IrText.elementsOf(Objects.requireNonNull(list).in(line));
    int index = !items.isEmpty() && items.getFirst().contains(" sret(") ? 1 : 0;
    if (index == items.size() || !items.get(index).startsWith("ptr ")) {
      return null;
    }
    int register = IrText.number(items.remove(index), " %");
    String rest = String.join(", ", items);
    return new Stripped(
        line.substring(0, list.start() + 1) + rest + line.substring(list.end() - 1), register);
  }

  /**
   * Closes the gap, so that a function which meets no error reads as it does in any other build.
   */
  private static String renumbered(String text, int removed) {
    StringBuilder out = new StringBuilder(text.length());
    for (int i = 0, end; i < text.length(); i = end) {
      char c = text.charAt(i);
      end = c == '"' ? text.indexOf('"', i + 1) + 1 : i + 1;
      if (c == '%' && Character.isDigit(text.charAt(i + 1))) {
        end = IrText.endOfName(text, i);
        int number = Integer.parseInt(text, i + 1, end, 10);
        out.append(number == removed ? TRACE : "%" + (number > removed ? number - 1 : number));
      } else {
        out.append(text, i, end);
      }
    }
    return out.toString();
  }
}
