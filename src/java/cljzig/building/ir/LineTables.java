package cljzig.building.ir;

/**
 * Makes Zig's text fit for LLVM's parser. Of the debug information it keeps functions and lines:
 * Zig prints some types in a way that LLVM refuses, and types and locals are most of the work.
 */
public final class LineTables {
  private static final String NO_TYPE = "!DISubroutineType(types: !{})";

  private LineTables() {}

  public static String only(String ir) {
    StringBuilder out = new StringBuilder(ir.length() / 2);
    for (int at = 0, end; at < ir.length(); at = end) {
      end = ir.indexOf('\n', at) + 1;
      if (ir.startsWith("!", at) && Character.isDigit(ir.charAt(at + 1))) {
        metadata(ir, at, end, out);
      } else if (ir.startsWith("@", at)) {
        String line = ir.substring(at, end);
        int described = line.indexOf(", !dbg !", line.lastIndexOf(' ') - ", !dbg".length());
        out.append(described < 0 ? line : line.substring(0, described) + "\n");
      } else if (ir.startsWith("  br i1 ", at) || ir.startsWith("  ]", at)) {
        // Before a branch's hint, Zig 0.16 may print no comma, and 0.17 two.
        out.append(ir.substring(at, end).replaceFirst("[, ]*!(unpredictable|prof)", ", !$1"));
      } else if (!ir.startsWith("  call void @llvm.dbg.", at)) {
        out.append(ir, at, end);
      }
    }
    return out.toString();
  }

  private static void metadata(String ir, int at, int end, StringBuilder out) {
    int value = ir.indexOf('=', at) + "= ".length();
    if (ir.startsWith("!DILocation(", value)
        || ir.startsWith("distinct !DILexicalBlock(", value)
        || ir.startsWith("!DIFile(", value)
        || ir.startsWith("!{i", value)
        || ir.startsWith("!{!\"", value)) {
      out.append(ir, at, end);
    } else if (ir.startsWith("distinct !DISubprogram(", value)) {
      int type = ir.lastIndexOf(" type: ", end) + " type: ".length();
      out.append(ir, at, type).append(NO_TYPE).append(ir, ir.indexOf(',', type), end);
    } else if (ir.startsWith("distinct !DICompileUnit(", value)) {
      out.append(ir.substring(at, end).replaceAll(" (enums|globals): !\\d+,", ""));
    }
  }
}
