package cljzig.building.toolchain;

import static java.nio.charset.StandardCharsets.UTF_8;

import cljzig.base.host.Notices;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.net.HttpURLConnection;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URLConnection;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Fetches files, by URL or through a package manager. Nothing that comes is trusted yet. */
final class Downloads {
  private static final int PATIENCE_MILLIS = 30_000;
  private static final int LONGEST_TEXT = 1 << 16;

  /** Five times the largest archive, so that no mirror can fill the disk. */
  private static final long LARGEST_FILE = 500_000_000;

  private static final int MOST_REDIRECTS = 10;

  private Downloads() {}

  static String text(URI uri, MinimumSpeed speed) throws IOException {
    try (InputStream in = speed.enforce(connect(uri).getInputStream())) {
      return new String(in.readNBytes(LONGEST_TEXT), UTF_8);
    }
  }

  static void toFile(URI uri, Path file, MinimumSpeed speed) throws IOException {
    URLConnection connection = connect(uri);
    try (InputStream in = speed.enforce(connection.getInputStream());
        OutputStream out = Files.newOutputStream(file)) {
      copyWithProgress(in, out, connection.getContentLengthLong());
    }
  }

  /** Runs a command that fetches one package into its working folder, and returns that file. */
  static Path byClient(List<String> command, String what, Path scratch) throws IOException {
    Notices.say("Fetching " + what + ".");
    Path folder = Files.createTempDirectory(scratch, "package");
    Toolchain.Result result =
        Subprocess.run(
            new ProcessBuilder(command).directory(folder.toFile()),
            elapsed -> Notices.say("Still fetching, after " + elapsed.toSeconds() + " s."));
    if (result.exitCode() != 0) {
      throw new IOException(result.stderr().lines().limit(3).toList().toString());
    }
    // What a client prints depends on the user's configuration, so the folder is asked instead.
    try (var files = Files.list(folder)) {
      return files.findFirst().orElseThrow(() -> new IOException("no archive came"));
    }
  }

  /**
   * Unlike HttpClient, this can time out a body that stalls. It would not follow a redirect from
   * http to https by itself.
   */
  private static URLConnection connect(URI first) throws IOException {
    URI uri = first;
    for (int redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
      URLConnection connection = uri.toURL().openConnection();
      connection.setConnectTimeout(PATIENCE_MILLIS);
      connection.setReadTimeout(PATIENCE_MILLIS);
      if (!(connection instanceof HttpURLConnection http)) {
        return connection;
      }
      http.setInstanceFollowRedirects(false);
      int status = http.getResponseCode();
      if (status == HttpURLConnection.HTTP_OK) {
        return http;
      }
      String location = http.getHeaderField("Location");
      http.disconnect();
      if (status / 100 != 3 || location == null) {
        throw new IOException("the server answered " + status);
      }
      uri = redirected(uri, location);
    }
    throw new IOException("it redirects more than " + MOST_REDIRECTS + " times");
  }

  /** Never to a local file, nor from https to http. */
  private static URI redirected(URI from, String location) throws IOException {
    try {
      URI to = from.resolve(new URI(location));
      if (to.getHost() != null
          && ("https".equals(to.getScheme()) || from.getScheme().equals(to.getScheme()))) {
        return to;
      }
    } catch (URISyntaxException _) {
      // Refused below.
    }
    throw new IOException("it redirects to " + location + ", which is not followed");
  }

  private static void copyWithProgress(InputStream in, OutputStream out, long total)
      throws IOException {
    byte[] buffer = new byte[1 << 16];
    long copied = 0;
    long fifthsReported = 0;
    for (int count = in.read(buffer); count >= 0; count = in.read(buffer)) {
      if (Thread.currentThread().isInterrupted()) {
        throw new InterruptedIOException();
      }
      out.write(buffer, 0, count);
      copied += count;
      if (copied > LARGEST_FILE) {
        throw new IOException("it is far larger than any Zig");
      }
      if (total > 0 && copied * 5 / total > fifthsReported) {
        fifthsReported = copied * 5 / total;
        Notices.say("Downloaded %d%% of %.1f MB.".formatted(fifthsReported * 20, total / 1e6));
      }
    }
    if (copied < total) {
      throw new IOException("the connection closed after " + copied + " of " + total + " bytes");
    }
  }
}
