package cljzig.model.source;

import cljzig.model.syntax.Position;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Zig text that is a string in a Clojure form. A string carries no position, so when one is wanted
 * what the editor sent is searched for the literal, and then the defining file. Text that is in
 * neither is counted from its start.
 */
public final class LiteralOrigin implements Origin {
  private final Site site;
  private final String label;
  private final @Nullable EditorText sent;
  private @Nullable Found found;
  private boolean searched;

  @SuppressWarnings("ArrayRecordComponent")
  private record Found(String file, String name, String fileText, int[] offsets) {}

  public LiteralOrigin(Site site, String label) {
    this.site = site;
    this.label = label;
    this.sent = sentFor(site);
  }

  /** The position of the form itself; where it has no file, the start of {@code standIn}. */
  public static Position ofForm(Site site, String standIn, String label) {
    EditorText sent = sentFor(site);
    if (sent != null && site.line() > 0) {
      String text = sent.buffer();
      return Position.in(text, site.offsetIn(text), site.file(), Location.file(site.file()).name());
    }
    for (Location file : site.definingFiles()) {
      String text = site.line() > 0 && site.hasFile() ? file.readText() : null;
      if (text != null) {
        return Position.in(text, site.offsetIn(text), file.forEditors(), file.name());
      }
    }
    return Position.in(standIn, 0, null, label);
  }

  @Override
  public synchronized Position locate(String text, int offset) {
    if (!searched) {
      found = search(text);
      searched = true;
    }
    return found == null
        ? Position.in(text, offset, null, label)
        : Position.in(found.fileText(), found.offsets()[offset], found.file(), found.name());
  }

  @Override
  public List<Location> candidates(String relative) {
    return site.candidates(relative);
  }

  private static @Nullable EditorText sentFor(Site site) {
    return site.hasFile() ? EditorText.of(site.file()) : null;
  }

  private @Nullable Found search(String literal) {
    if (sent != null) {
      String text = sent.buffer();
      int[] offsets = StringLiterals.find(text, literal, site.offsetIn(text));
      if (offsets != null) {
        return new Found(site.file(), Location.file(site.file()).name(), text, offsets);
      }
    }
    for (Location file : site.definingFiles()) {
      String text = file.readText();
      int[] offsets = text == null ? null : StringLiterals.find(text, literal, site.offsetIn(text));
      if (text != null && offsets != null) {
        return new Found(file.forEditors(), file.name(), text, offsets);
      }
    }
    return null;
  }
}
