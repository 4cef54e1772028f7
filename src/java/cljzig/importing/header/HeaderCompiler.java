package cljzig.importing.header;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import cljzig.base.data.Digest;
import cljzig.base.data.Failure;
import cljzig.building.cache.Cache;
import cljzig.building.compiler.Clang;
import cljzig.building.compiler.ZigBuild;
import cljzig.building.external.FilesRead;
import cljzig.model.syntax.HeaderImports;
import clojure.lang.ExceptionInfo;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Clang, with some headers included. What it says is kept in the cache until a file that it read
 * changes, so the same questions of the same headers need no Zig.
 */
final class HeaderCompiler {
  private static final Pattern ERROR = Pattern.compile("(?m)^question:(\\d+):\\d+: error: ");
  private static final String END = "\nend";

  final Preprocessed source;
  final Map<String, String> files;

  /** Changes with the content of any of the files, and not with their places. */
  final String digest;

  private final Clang clang;
  private final List<String> headers;
  private final String includes;
  private final String key;
  private final Cache cache = new Cache();

  HeaderCompiler(Clang clang, List<String> headers) {
    this.clang = clang;
    this.headers = headers;
    includes = new String(HeaderImports.includes(headers).getBytes(UTF_8), ISO_8859_1);
    key = new Digest().add(clang.recipe().key()).add(includes).key();
    String kept = recall("preprocessed");
    Preprocessed known = kept.isEmpty() ? null : read(kept);
    if (known == null || !kept.startsWith(digestOf(known))) {
      String output = succeeded(clang.preprocess(includes)).output();
      known = read("\n" + output);
      keep("preprocessed", digestOf(known) + "\n" + output);
    }
    source = known;
    files = FilesRead.digests(source.files());
    digest = digestOf(source);
  }

  SyntaxTree syntaxTree() {
    return new SyntaxTree(remembered("syntax", () -> clang.syntaxTree(source.code())), source);
  }

  /**
   * Compiles those of the questions that are valid C. Each is one line.
   *
   * @param questions loses the others
   */
  ClangIr ask(Map<String, String> questions) {
    String answer =
        remembered(String.join("\n", questions.values()), () -> compileValid(questions));
    int end = answer.indexOf('\n');
    questions.keySet().retainAll(new HashSet<>(List.of(answer.substring(0, end).split(" ", -1))));
    return new ClangIr(answer.substring(end + 1));
  }

  /** Those of some functions that no library or C source defines, by their names in the IR. */
  Set<String> undefined(Collection<String> functions) {
    boolean prefixed = clang.recipe().target().extension().equals("dylib");
    StringBuilder text = new StringBuilder("typedef void function(void);\n");
    List<String> symbols = new ArrayList<>();
    for (String function : functions) {
      // LLVM marks a label that it must take as it is.
      symbols.add(
          function.startsWith("\1") ? function.substring(1) : (prefixed ? "_" : "") + function);
      text.append(
          "function f%1$d __asm__(\"%2$s\"), *p%1$d = f%1$d;\n"
              .formatted(symbols.size(), symbols.getLast()));
    }
    String said = functions.isEmpty() ? "" : remembered(text.toString(), () -> link(text));
    Set<String> missing = new HashSet<>(ZigBuild.undefinedIn(said, clang.recipe().target()));
    Set<String> undefined = new HashSet<>();
    int index = 0;
    for (String function : functions) {
      if (missing.contains(symbols.get(index++).substring(prefixed ? 1 : 0))) {
        undefined.add(function);
      }
    }
    return undefined;
  }

  /** The names of the valid questions on one line, and then their IR. */
  private String compileValid(Map<String, String> questions) {
    Map<String, String> valid = new LinkedHashMap<>(questions);
    while (true) {
      String lines = String.join("\n", valid.values());
      Clang.Result result = clang.compile(includes + "#line 1 \"question\"\n" + lines + "\n");
      List<String> names = List.copyOf(valid.keySet());
      for (Matcher error = ERROR.matcher(result.stderr()); error.find(); ) {
        valid.remove(names.get(Math.min(Integer.parseInt(error.group(1)), names.size()) - 1));
      }
      if (valid.size() == names.size()) {
        return String.join(" ", names) + "\n" + succeeded(result).output();
      }
    }
  }

  private String link(CharSequence text) {
    Clang.Result result = clang.link(text.toString());
    return result.stderr().contains("undefined symbol")
        ? result.stderr()
        : succeeded(result).stderr();
  }

  private Preprocessed read(String kept) {
    boolean apple = clang.recipe().target().extension().equals("dylib");
    return new Preprocessed(kept.substring(kept.indexOf('\n') + 1), headers, apple);
  }

  private static String digestOf(Preprocessed source) {
    Digest all = new Digest();
    FilesRead.digests(source.files()).values().forEach(all::add);
    return all.key();
  }

  private String remembered(String question, Supplier<String> output) {
    String answer = recall(digest + question);
    if (answer.isEmpty()) {
      answer = output.get() + "\n";
      keep(digest + question, answer);
    }
    return answer;
  }

  /** Empty if nothing is kept. */
  private String recall(String question) {
    String kept = cache.findNotes(entry(question));
    return kept != null && kept.endsWith(END)
        ? kept.substring(0, kept.length() - END.length())
        : "";
  }

  private void keep(String question, String answer) {
    cache.publishNotes(entry(question), answer + END);
  }

  private Cache.Entry entry(String question) {
    return new Cache.Entry("reflection", new Digest().add(key).add(question).key(), "");
  }

  private Clang.Result succeeded(Clang.Result result) {
    if (result.exitCode() != 0) {
      throw failure(result);
    }
    return result;
  }

  private ExceptionInfo failure(Clang.Result result) {
    String ours = "zig: warning: |question:|(In file included from )?" + Clang.SOURCE + ":\\d+:$";
    String stderr =
        result
            .stderr()
            .replaceAll("(?m)^(" + ours + ").*\\R", "")
            .replaceAll(Clang.SOURCE + ":\\d+:\\d+: ", "")
            .strip();
    String message = "Could not compile " + String.join(", ", headers) + ".";
    return Failure.of("zig/compile-failed", message + "\n\n" + stderr)
        .with("message", message)
        .with("zig/stderr", stderr)
        .with("zig/exit-code", (long) result.exitCode())
        .build();
  }
}
