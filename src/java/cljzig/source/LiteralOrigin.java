package cljzig.source;

import cljzig.codegen.Position;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Zig text that is a string in a Clojure form. A string carries no position, so when one is wanted
 * the defining file is searched for the literal. Text that is not there is counted from its start.
 */
public final class LiteralOrigin implements Origin {
  private final Site site;
  private final String label;
  private @Nullable Found found;
  private boolean searched;

  @SuppressWarnings("ArrayRecordComponent")
  private record Found(Location file, String fileText, int[] offsets) {}

  public LiteralOrigin(Site site, String label) {
    this.site = site;
    this.label = label;
  }

  /** The position of the form itself; where it has no file, the start of {@code standIn}. */
  public static Position ofForm(Site site, String standIn, String label) {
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
        : Position.in(
            found.fileText(),
            found.offsets()[offset],
            found.file().forEditors(),
            found.file().name());
  }

  @Override
  public List<Location> candidates(String relative) {
    return site.candidates(relative);
  }

  private @Nullable Found search(String literal) {
    for (Location file : site.definingFiles()) {
      String text = file.readText();
      int[] offsets = text == null ? null : StringLiterals.find(text, literal, site.offsetIn(text));
      if (text != null && offsets != null) {
        return new Found(file, text, offsets);
      }
    }
    return null;
  }
}
