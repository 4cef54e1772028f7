package cljzig.defining.importz;

import cljzig.base.data.Data;
import cljzig.model.options.Options;
import cljzig.model.source.LiteralOrigin;
import cljzig.model.source.Location;
import cljzig.model.source.Origin;
import cljzig.model.source.Site;
import cljzig.model.syntax.HeaderImports;
import cljzig.model.syntax.Position;
import cljzig.model.type.Names;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

/** What is imported. Equal ones share the Zig name that it is declared under. */
sealed interface ImportSource {
  /** How messages name it. */
  String label();

  /** Without any folder of this machine. */
  String portableName();

  /** The Zig expression for it. */
  String expression();

  static ImportSource of(String key, Options form) {
    if (key.equals("c/header")) {
      List<String> headers = form.texts(key);
      if (headers.isEmpty()
          || headers.stream().anyMatch(name -> name.matches("(?s).*[<>\"\\n\\r].*"))) {
        throw Options.badOption(key, form.get(key), "the names of headers, as in an #include");
      }
      return new Headers(headers);
    }
    String name = Objects.requireNonNull(form.text(key));
    if (key.equals("zig/file") != name.endsWith(".zig")) {
      throw Options.badOption(
          key, name, key.equals("zig/file") ? "a .zig file" : "a module's name");
    }
    return key.equals("zig/file") ? new ZigFile(name) : new ZigModule(name);
  }

  /** {@code geo_zig}, {@code zeit_module} or {@code sqlite3_h}. */
  default String zigName() {
    String name = portableName().replaceAll("[^ ]*/", "").replaceAll("\\W", "_");
    return Character.isLetter(name.charAt(0)) && Names.identifier(name).equals(name)
        ? name
        : "in_" + name;
  }

  /** Where the relative import in its expression starts. */
  default Origin start(Site site) {
    return new LiteralOrigin(site, "importz of " + label());
  }

  /** The options with whatever it takes to find it. */
  default Options reachable(Options options, Site site) {
    return options;
  }

  record ZigFile(String path) implements ImportSource {
    @Override
    public String label() {
      return path;
    }

    /** A build's imports cannot leave its folder, so such a file is imported from beside itself. */
    @Override
    public String portableName() {
      return Objects.requireNonNullElse(Location.confine(path), Location.file(path).name());
    }

    @Override
    public String expression() {
      return "@import(" + Names.literal(portableName()) + ")";
    }

    @Override
    public Origin start(Site site) {
      Origin form = ImportSource.super.start(site);
      return new Origin() {
        @Override
        public List<Location> candidates(String relative) {
          return site.candidates(path);
        }

        @Override
        public Position locate(String text, int offset) {
          return form.locate(text, offset);
        }
      };
    }
  }

  record ZigModule(String name) implements ImportSource {
    @Override
    public String label() {
      return "the module " + name;
    }

    @Override
    public String portableName() {
      return name + " module";
    }

    @Override
    public String expression() {
      return "@import(" + Names.literal(name) + ")";
    }
  }

  record Headers(List<String> paths) implements ImportSource {
    @Override
    public String label() {
      return String.join(", ", paths);
    }

    @Override
    public String portableName() {
      return String.join(" ", names());
    }

    /** As they are included. */
    List<String> names() {
      return paths.stream()
          .map(path -> new File(path).isAbsolute() ? new File(path).getName() : path)
          .toList();
    }

    @Override
    public String expression() {
      return HeaderImports.expression(names());
    }

    /** A header may lie beside the defining file, as a Zig file may. */
    @Override
    public Options reachable(Options options, Site site) {
      List<String> folders = new ArrayList<>(options.texts("c/include-path"));
      for (int i = 0; i < paths.size(); i++) {
        String name = names().get(i);
        boolean absolute = !name.equals(paths.get(i));
        String folder = absolute ? new File(paths.get(i)).getParent() : site.absolute(".");
        boolean found =
            Stream.concat(folders.stream(), options.texts("c/system-include-path").stream())
                .anyMatch(given -> Files.isRegularFile(Path.of(given, name)));
        if (!found && Files.isRegularFile(Path.of(folder, name))) {
          folders.add(folder);
        }
      }
      return folders.isEmpty() ? options : options.with("c/include-path", Data.vectorOf(folders));
    }
  }
}
