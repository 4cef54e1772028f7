package cljzig.building.codegen;

import cljzig.model.syntax.Fragment;
import cljzig.model.syntax.Position;
import cljzig.model.syntax.Token;
import cljzig.model.type.TypeDeclaration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.StringJoiner;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The compiler's output, told again in the user's terms.
 *
 * @param first where the first error is
 */
public record Diagnostics(String text, @Nullable Position first) {
  private static final Pattern MESSAGE = Pattern.compile("(.+?):(\\d+):(\\d+): (error|note): (.*)");
  private static final Pattern REFERENCE = Pattern.compile("    \\S.*?: (.+):(\\d+):(\\d+)");
  private static final Pattern CARET = Pattern.compile(" *~*\\^~*");

  /** What the paths in the compiler's output stand for. */
  public interface Files {
    /** Whether this is the generated file. */
    boolean isUnit(String path);

    /** The user's position, or null for a file of Zig's library or of the runtime. */
    @Nullable Position locate(String path, int line, int column);
  }

  /** One place that Zig names. A step of a reference trace has no message. */
  private record Entry(String path, int line, int column, String severity, List<String> message) {}

  /**
   * Rewrites {@code output}.
   *
   * @param definition where the function is defined, which stands for all generated lines
   */
  public static Diagnostics of(String output, Listing listing, Files files, Position definition) {
    StringJoiner text = new StringJoiner("\n");
    Position first = null;
    List<String> unplaced = new ArrayList<>();
    Retelling retelling = new Retelling(listing, files, definition, text, new HashSet<>());
    for (List<Entry> error : parse(output, unplaced)) {
      Position position = retelling.tell(error);
      first = first == null ? position : first;
    }
    unplaced.forEach(text::add);
    return new Diagnostics(text.toString().replace(TypeDeclaration.Counterpart.SUFFIX, ""), first);
  }

  /** Each error with its notes and its reference trace. Other lines go to {@code unplaced}. */
  private static List<List<Entry>> parse(String output, List<String> unplaced) {
    List<List<Entry>> errors = new ArrayList<>();
    List<String> lines = output.lines().toList();
    List<String> sink = unplaced;
    for (int i = 0; i < lines.size(); i++) {
      String line = lines.get(i);
      Matcher message = MESSAGE.matcher(line);
      Matcher reference = REFERENCE.matcher(line);
      if (i + 1 < lines.size() && CARET.matcher(lines.get(i + 1)).matches()) {
        i++;
      } else if (message.matches()) {
        if (errors.isEmpty() || message.group(4).equals("error")) {
          errors.add(new ArrayList<>());
        }
        sink = new ArrayList<>(List.of(message.group(5)));
        errors.getLast().add(entry(message, message.group(4), sink));
      } else if (reference.matches() && !errors.isEmpty()) {
        errors.getLast().add(entry(reference, "", List.of()));
      } else if (line.startsWith("error:")) {
        sink = unplaced;
        sink.add(line);
      } else if (!line.isBlank()
          && !line.equals("referenced by:")
          && !line.contains("reference(s) hidden")) {
        sink.add(line);
      }
    }
    return errors;
  }

  private static Entry entry(Matcher place, String severity, List<String> message) {
    return new Entry(
        place.group(1),
        Integer.parseInt(place.group(2)),
        Integer.parseInt(place.group(3)),
        severity,
        message);
  }

  /**
   * {@code toldOfGlue} keeps one fault of the signature from being told for each line it touches.
   */
  private record Retelling(
      Listing listing,
      Files files,
      Position definition,
      StringJoiner text,
      Set<String> toldOfGlue) {
    /** Tells an error at the first place in its trail that the user wrote or declared. */
    Position tell(List<Entry> trail) {
      Entry error = trail.getFirst();
      Entry nearest = trail.stream().filter(this::isOurs).findFirst().orElse(null);
      if (nearest == null) {
        text.add(
            error.path()
                + ":"
                + error.line()
                + ":"
                + error.column()
                + ": error: "
                + message(error));
        return definition;
      }
      Position position = locate(nearest);
      if (position == null
          && !toldOfGlue.add(message(error))
          && !message(error).startsWith("unused")) {
        return definition;
      }
      Position bracket = position == null ? unbalancedBracket() : null;
      if (bracket != null) {
        add(bracket, "error", "this bracket has no partner (Zig says: " + message(error) + ")");
        return bracket;
      }
      add(position == null ? definition : position, error.severity(), message(error));
      if (position == null) {
        text.add("note: " + purpose(nearest));
      }
      if (message(error).equals("unused function parameter") && position == null) {
        text.add("note: Zig refuses unused parameters. Discard it with `_ = name;`.");
      }
      trail.stream().skip(1).filter(entry -> entry.severity().equals("note")).forEach(this::note);
      return position == null ? definition : position;
    }

    private void note(Entry note) {
      Position position = locate(note);
      if (position != null) {
        add(position, "note", message(note));
      } else if (!isOurs(note)) {
        text.add("note: " + message(note));
      } else if (!purpose(note).equals(Wrapper.PLUMBING)) {
        text.add("note: " + message(note) + ". " + purpose(note));
      }
    }

    private boolean isOurs(Entry entry) {
      return files.isUnit(entry.path()) || locate(entry) != null;
    }

    private @Nullable Position locate(Entry entry) {
      return files.isUnit(entry.path())
          ? listing.locate(entry.line(), entry.column())
          : files.locate(entry.path(), entry.line(), entry.column());
    }

    private String purpose(Entry entry) {
      return listing.line(entry.line()) instanceof Listing.Glue(String purpose)
          ? purpose
          : Wrapper.PLUMBING;
    }

    private @Nullable Position unbalancedBracket() {
      for (Fragment fragment : listing.fragments()) {
        Token bracket = fragment.unbalanced();
        if (bracket != null) {
          return fragment.source().locate(bracket.start());
        }
      }
      return null;
    }

    private void add(Position position, String severity, String message) {
      text.add(position.heading() + ": " + severity + ": " + message);
      if (!position.lineText().isEmpty()) {
        text.add(position.excerpt());
      }
    }

    private static String message(Entry entry) {
      return String.join("\n", entry.message());
    }
  }
}
