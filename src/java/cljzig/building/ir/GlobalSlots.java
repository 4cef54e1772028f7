package cljzig.building.ir;

import cljzig.building.ir.IrGraph.Kind;
import cljzig.building.ir.IrGraph.Node;
import cljzig.building.ir.IrText.Term;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/**
 * Lets whoever loads a library put other instances in the place of some of its globals. Code then
 * reads a global's address from a slot, and the library exports a table of every word that holds
 * such an address. That asks nothing of a linker or a loader, and so is the same on each system.
 *
 * <p>The table has three words for each global: the address that the library has for it, the one
 * that it offers to others, and a function's target or zero. Then come pairs of a word's address
 * and the index of the global that it points into, and then zero. {@code
 * cljzig.running.library.Relocations} reads it.
 *
 * <p>A thread-local's address is that of a function which returns it. A quick build offers each
 * function as a stub that calls its target, so that a pointer to it can come to lead to faster
 * code.
 */
public final class GlobalSlots {
  private static final String TABLE = "@clj_zig_lasting";
  private static final String ERROR_NAMES = "@clj_zig_error_table";

  private final IrGraph graph;
  private final List<Node> globals;
  private final Map<Node, Integer> indexes = new HashMap<>();
  private final List<String> relocations = new ArrayList<>();
  private final StringBuilder added = new StringBuilder();
  private final boolean quick;
  private final String exported;
  private int aggregates;

  private GlobalSlots(IrGraph graph, List<Node> globals, boolean quick) {
    this.quick = quick;
    this.graph = graph;
    this.globals = globals;
    globals.forEach(global -> indexes.put(global, indexes.size()));
    exported = graph.isForWindows() ? " = dllexport global " : " = global ";
  }

  /**
   * Null if it cannot be done: no table can list the copies that threads get of an initial value.
   *
   * @param errorNames whether Zig's table of error names gets a slot too, which is exported
   */
  public static @Nullable String of(
      IrGraph graph, List<Node> globals, boolean errorNames, boolean quick) {
    if (globals.isEmpty() && !errorNames) {
      return graph.text();
    }
    return new GlobalSlots(graph, globals, quick).rewrite(errorNames ? graph.errorNames() : null);
  }

  private @Nullable String rewrite(@Nullable Node errorNames) {
    globals.forEach(this::addSlot);
    if (errorNames != null) {
      indexes.put(errorNames, globals.size());
      added.append(ERROR_NAMES + exported + "ptr " + errorNames.spelling() + "\n");
    }
    String ir = graph.text();
    StringBuilder out = new StringBuilder(ir.length());
    int done = 0;
    for (Node node : graph.nodes()) {
      if (!hasAddresses(node)) {
        continue;
      }
      if (node.isThreadLocal()) {
        if (node.references().stream().anyMatch(this::isRedirectedVariable)) {
          return null;
        }
        continue;
      }
      out.append(ir, done, node.start());
      out.append(node.kind() == Kind.FUNCTION ? new Function().rewrite(node) : relocated(node));
      done = node.end();
    }
    return out.append(ir, done, ir.length()).append(added).append(table()).toString();
  }

  /** It may have only its own, as the head of a circular list does. */
  private boolean hasAddresses(Node node) {
    return node.kind() != Kind.ALIAS
        && (node.references().stream().anyMatch(indexes::containsKey)
            || (indexes.containsKey(node)
                && (node.kind() == Kind.FUNCTION
                    || graph.namedIn(node.initializer()).contains(node))));
  }

  private boolean isRedirectedVariable(Node node) {
    return node.kind() == Kind.VARIABLE && indexes.containsKey(node);
  }

  private void addSlot(Node global) {
    String slot = slotOf(global);
    if (global.isThreadLocal()) {
      added.append("define internal ptr " + addressOf(global) + "() nounwind {\n");
      added.append("  ret ptr " + global.spelling() + "\n}\n");
    }
    added.append(slot + " = internal global ptr " + addressOf(global) + "\n");
    addRelocation(slot, global);
    if (hasStub(global)) {
      addStub(global);
    }
  }

  private void addStub(Node function) {
    String header = IrText.lineAt(function.text(), 0);
    int name = header.indexOf(function.spelling() + "(");
    String rest = header.substring(name + function.spelling().length());
    String parameters = IrText.terms(rest).getFirst().in(rest);
    String result = header.substring("define internal ".length(), name);
    String type = IrText.terms(result).getLast().in(result);
    added.append(
        """
        %1$s = internal global ptr %2$s
        define internal %3$s%4$s%5$s {
        Entry:
          %%target = load atomic ptr, ptr %1$s monotonic, align 8
          %7$stail call %3$s%%target%6$s
          ret %8$s
        }
        """
            .formatted(
                targetOf(function),
                function.spelling(),
                result,
                stubOf(function),
                rest.replaceFirst("( !dbg !\\d+)? \\{$", ""),
                parameters,
                type.equals("void") ? "" : "%result = ",
                type.equals("void") ? type : type + " %result"));
  }

  private boolean hasStub(Node global) {
    return quick && global.kind() == Kind.FUNCTION;
  }

  private String stubOf(Node function) {
    return "@lasting.stub." + indexes.get(function);
  }

  private String targetOf(Node function) {
    return "@lasting.target." + indexes.get(function);
  }

  private String slotOf(Node global) {
    return global.isErrorNames() ? ERROR_NAMES : "@lasting.slot." + indexes.get(global);
  }

  private String addressOf(Node global) {
    return global.isThreadLocal() ? "@lasting.local." + indexes.get(global) : global.spelling();
  }

  private void addRelocation(String word, Node global) {
    relocations.add(word);
    relocations.add("inttoptr (i64 " + indexes.get(global) + " to ptr)");
  }

  private String table() {
    List<String> words = new ArrayList<>();
    for (Node global : globals) {
      words.add(addressOf(global));
      words.addAll(
          hasStub(global)
              ? List.of(stubOf(global), targetOf(global))
              : List.of(addressOf(global), "null"));
    }
    words.addAll(relocations);
    words.add("null");
    return "%s%s[%d x ptr] [ptr %s]\n"
        .formatted(TABLE, exported, words.size(), String.join(", ptr ", words));
  }

  /** A global that holds addresses is written to at loading, so it cannot stay a constant. */
  private String relocated(Node holder) {
    String initializer = holder.initializer();
    relocate(holder.spelling(), initializer);
    String line = holder.text();
    int value = line.indexOf(initializer, holder.spelling().length());
    return line.substring(0, value).replaceFirst(" constant $", " global ") + line.substring(value);
  }

  /** {@code constant} is a type and a value, and is stored at {@code address}. */
  private void relocate(String address, String constant) {
    List<Node> targets = redirectedIn(constant);
    if (targets.isEmpty()) {
      return;
    }
    List<Term> terms = IrText.terms(constant);
    String value = terms.get(1).in(constant);
    if (!IrText.isAggregate(value)) {
      addRelocation(address, targets.getFirst());
      return;
    }
    List<String> elements = IrText.elementsOf(value);
    for (int i = 0; i < elements.size(); i++) {
      if (elements.get(i).indexOf('@') >= 0) {
        String type = terms.getFirst().in(constant);
        relocate(
            "getelementptr (" + type + ", ptr " + address + ", i32 0, i32 " + i + ")",
            elements.get(i));
      }
    }
  }

  private List<Node> redirectedIn(String text) {
    List<Node> named = graph.namedIn(text);
    named.removeIf(node -> !indexes.containsKey(node));
    return named;
  }

  /** One function. Each constant with such an address in it is computed at its entry. */
  private final class Function {
    private final Map<String, String> registers = new HashMap<>();
    private final StringBuilder entry = new StringBuilder();

    String rewrite(Node function) {
      List<String> lines = function.text().lines().toList();
      StringJoiner body = new StringJoiner("\n");
      for (String line : lines.subList(2, lines.size())) {
        body.add(isAffected(line) ? operands(line, null) : line);
      }
      return lines.get(0) + "\n" + lines.get(1) + "\n" + entry + body;
    }

    /** Any instance of a constant has the same contents, and the optimiser can see these. */
    private boolean isAffected(String line) {
      if (line.indexOf('@') < 0 || line.contains(" @llvm.dbg.")) {
        return false;
      }
      boolean reads = line.contains(" = load ") || line.contains(" @llvm.mem");
      return redirectedIn(line).stream()
          .anyMatch(node -> !reads || node.kind() == Kind.VARIABLE || node.isErrorNames());
    }

    /** {@code type} is that of a value which starts the text with no type before it. */
    private String operands(String text, @Nullable String type) {
      List<Term> terms = IrText.terms(text);
      boolean phi = terms.size() > 3 && terms.get(2).in(text).equals("phi");
      StringBuilder out = new StringBuilder();
      int done = 0;
      for (int i = 0; i < terms.size(); i++) {
        Term term = terms.get(i);
        String value = term.in(text);
        boolean called = value.startsWith("@") && text.startsWith("(", term.end());
        if (called || redirectedIn(value).isEmpty()) {
          continue;
        }
        String inner = value.substring(1, value.length() - 1);
        int start = term.start();
        String replacement;
        if (value.startsWith("@")) {
          replacement = address(redirectedIn(value).getFirst());
        } else if (phi) {
          replacement = "[" + operands(inner, terms.get(3).in(text)) + "]";
        } else if (IrText.isAggregate(value)) {
          replacement =
              aggregate(i == 0 ? Objects.requireNonNull(type) : terms.get(i - 1).in(text), value);
        } else if (text.charAt(start - 1) != ' ') {
          replacement = "(" + operands(inner, null) + ")";
        } else {
          // A constant expression is spelt as its instruction is, but for the brackets.
          boolean flagged = terms.get(i - 1).in(text).equals("inbounds");
          start = terms.get(i - (flagged ? 2 : 1)).start();
          replacement = compute(text.substring(start, term.start()) + operands(inner, null));
        }
        out.append(text, done, start).append(replacement);
        done = term.end();
      }
      return out.append(text, done, text.length()).toString();
    }

    private String address(Node global) {
      String loaded = compute("load ptr, ptr " + slotOf(global) + ", !invariant.load !{}");
      return global.isThreadLocal()
          ? compute("call ptr " + loaded + "() nounwind willreturn memory(none)")
          : loaded;
    }

    private String aggregate(String type, String value) {
      String holder = "@lasting.value." + aggregates++;
      added.append(holder + " = internal global " + type + " " + value + "\n");
      relocate(holder, type + " " + value);
      return compute("load " + type + ", ptr " + holder);
    }

    private String compute(String instruction) {
      String register = registers.get(instruction);
      if (register == null) {
        register = "%lasting." + registers.size();
        registers.put(instruction, register);
        entry.append("  " + register + " = " + instruction + "\n");
      }
      return register;
    }
  }
}
