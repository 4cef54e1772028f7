package cljzig.building.compiler;

import cljzig.building.ir.IrGraph;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.regex.Pattern;

/** Gives {@code fma.zig}'s functions to a program that multiplies and adds an f80 or an f128. */
final class FusedMultiplyAdd {
  private static final Pattern CALLEE =
      Pattern.compile("llvm\\.fma\\.(v\\d+)?f(80|128)|__fmax|fmaq|fmaf128|fmal");
  private static final String REQUEST = "comptime { _ = @import(\"fma.zig\").replacements; }\n";

  private FusedMultiplyAdd() {}

  /**
   * Returns whether it has changed the runtime in that folder, so that the build must start over.
   */
  static boolean addIfCalled(IrGraph ir, Path runtime) throws IOException {
    Path root = runtime.resolve(ZigRuntime.ROOT);
    boolean isCalled =
        ir.nodes().stream()
            .anyMatch(
                node ->
                    node.kind() == IrGraph.Kind.ELSEWHERE && CALLEE.matcher(node.name()).matches());
    // The replacements call it themselves, so a program that has them looks like a caller.
    IrGraph.Node provided = ir.node("fmaq");
    boolean hasThem = provided != null && provided.kind() == IrGraph.Kind.ALIAS;
    if (!isCalled || hasThem || Files.readString(root).endsWith(REQUEST)) {
      return false;
    }
    Files.writeString(root, REQUEST, StandardOpenOption.APPEND);
    return true;
  }
}
