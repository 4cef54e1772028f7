package cljzig.building.toolchain;

import cljzig.base.host.Settings;
import java.io.IOException;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The addresses of folders that hold Zig's archives. Each ends in a slash. */
final class Mirrors {
  private static final String SETTING = "mirror";

  private Mirrors() {}

  /** The one that the user has named, if any. */
  static @Nullable URI own() {
    String value = Settings.get(SETTING);
    URI folder = value == null ? null : folder(value, List.of("https", "http", "file"));
    if (value != null && folder == null) {
      throw Settings.invalid(
          SETTING, value, "the https, http or file URL of a folder, with no user or query");
    }
    return folder;
  }

  /** Those in a list of one a line, in random order, which spreads the load. */
  static List<URI> listedAt(URI list) throws IOException {
    List<URI> mirrors = new ArrayList<>();
    for (String line : Downloads.text(list).lines().toList()) {
      URI folder = folder(line, List.of("https", list.getScheme()));
      if (folder != null) {
        mirrors.add(folder);
      }
    }
    Collections.shuffle(mirrors);
    return mirrors;
  }

  private static @Nullable URI folder(String text, List<String> schemes) {
    String address = text.strip();
    try {
      URI uri = new URI(address.endsWith("/") ? address : address + "/");
      boolean located = "file".equals(uri.getScheme()) ? !uri.isOpaque() : uri.getHost() != null;
      boolean plain =
          uri.getUserInfo() == null && uri.getQuery() == null && uri.getFragment() == null;
      return located
              && plain
              && uri.getPort() <= 0xffff
              && schemes.contains(String.valueOf(uri.getScheme()))
          ? uri
          : null;
    } catch (URISyntaxException _) {
      return null;
    }
  }
}
