package cljzig.building.ir;

import java.util.List;
import java.util.Objects;

/**
 * Has each large frame touch its pages in turn, on AArch64, where Zig has no probes of its own.
 * Otherwise the frame could step over the stack's guard pages, and onto other memory.
 */
public final class StackProbes {
  private static final String ALLOCA = " = alloca ";
  private static final String TARGET = " \"target-cpu\"=";

  /** The JVM's guard zones are four times this, which leaves room for what is inlined. */
  private static final long PAGE = 4096;

  private StackProbes() {}

  public static String add(String ir) {
    String triple = IrText.quoted(ir, "target triple = \"");
    // Windows has probes of its own.
    boolean lacksProbes = triple.matches("(aarch64|arm64)-.*") && !triple.contains("-windows");
    return lacksProbes && hasLargeFrame(new IrGraph(ir))
        ? ir.replace(TARGET, " \"probe-stack\"=\"inline-asm\"" + TARGET)
        : ir;
  }

  private static boolean hasLargeFrame(IrGraph graph) {
    return graph.nodes().stream()
        .filter(node -> node.kind() == IrGraph.Kind.FUNCTION)
        .anyMatch(function -> localBytes(function, graph) >= PAGE);
  }

  private static long localBytes(IrGraph.Node function, IrGraph graph) {
    return function
        .text()
        .lines()
        .filter(line -> line.contains(ALLOCA))
        .map(line -> line.substring(line.indexOf(ALLOCA) + ALLOCA.length()))
        .mapToLong(rest -> bytesOf(IrText.terms(rest).getFirst().in(rest), graph))
        .sum();
  }

  /** At least that many. Zig writes out the padding of its structs. */
  private static long bytesOf(String type, IrGraph graph) {
    if (type.startsWith("%")) {
      return bytesOf(Objects.requireNonNull(graph.typeNamed(IrText.nameAt(type, 0))), graph);
    }
    if (type.startsWith("{") || type.startsWith("<{")) {
      return IrText.elementsOf(type).stream().mapToLong(field -> bytesOf(field, graph)).sum();
    }
    if (IrText.isAggregate(type)) {
      List<String> countAndElement = List.of(type.substring(1, type.length() - 1).split(" x ", 2));
      return Long.parseLong(countAndElement.getFirst()) * bytesOf(countAndElement.getLast(), graph);
    }
    return switch (type) {
      case "half" -> 2;
      case "float" -> 4;
      case "double", "ptr" -> 8;
      default -> type.startsWith("i") ? Math.ceilDiv(Long.parseLong(type.substring(1)), 8) : 16;
    };
  }
}
