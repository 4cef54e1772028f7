package cljzig.model.source;

import cljzig.model.syntax.Position;
import cljzig.model.syntax.ZigSource;
import java.util.List;

/** Where Zig text came from, which is also where its relative imports start. */
public interface Origin extends ZigSource.Origin {
  /** Where an import of {@code relative} may lead. */
  List<Location> candidates(String relative);

  /** The body of an imported function, which is empty. */
  record OfImport() implements Origin {
    @Override
    public Position locate(String text, int offset) {
      return Position.in(text, offset, null, "importz");
    }

    @Override
    public List<Location> candidates(String relative) {
      return List.of();
    }
  }

  record OfFile(Location file) implements Origin {
    @Override
    public Position locate(String text, int offset) {
      return Position.in(text, offset, file.forEditors(), file.name());
    }

    @Override
    public String home() {
      return file.forEditors();
    }

    @Override
    public List<Location> candidates(String relative) {
      return List.of(file.sibling(relative));
    }
  }
}
