package cljzig.building.toolchain;

import cljzig.base.host.Settings;
import java.io.IOException;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The addresses of folders that hold Zig's archives. Each ends in a slash. */
final class Mirrors {
  private static final String SETTING = "mirror";

  /** Some that Zig's list had in January 2026. */
  static final List<URI> KNOWN =
      Stream.of(
              "https://pkg.machengine.org/zig/",
              "https://zigmirror.hryx.net/zig/",
              "https://zig.linus.dev/zig/",
              "https://zig.squirl.dev/",
              "https://ziglang.freetls.fastly.net/",
              "https://pkg.earth/zig/")
          .map(URI::create)
          .toList();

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

  /** Those in a list of one a line. */
  static List<URI> listedAt(URI list, MinimumSpeed speed) throws IOException {
    List<URI> mirrors = new ArrayList<>();
    for (String line : Downloads.text(list, speed).lines().toList()) {
      URI folder = folder(line, List.of("https", list.getScheme()));
      if (folder != null) {
        mirrors.add(folder);
      }
    }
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
