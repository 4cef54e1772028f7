package cljzig.toolchain;

import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.net.HttpURLConnection;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;

/** An archive of the Zig project's own, which holds everything in one top folder. */
record OfficialSource(URI archive, String sha256) implements Source {
  private static final int PATIENCE_MILLIS = 30_000;

  @Override
  public String name() {
    return archive.toString();
  }

  @Override
  public void fetch(Path scratch, Path home) throws IOException {
    String path = archive.getPath();
    Path file = scratch.resolve(path.substring(path.lastIndexOf('/') + 1));
    download(file);
    Digests.requireSha256(file, sha256);
    Archives.unpack(file, home);
  }

  private void download(Path file) throws IOException {
    // Unlike HttpClient, this can time out a body that stalls.
    HttpURLConnection connection = (HttpURLConnection) archive.toURL().openConnection();
    connection.setConnectTimeout(PATIENCE_MILLIS);
    connection.setReadTimeout(PATIENCE_MILLIS);
    try {
      if (connection.getResponseCode() != HttpURLConnection.HTTP_OK) {
        throw new IOException("the server answered " + connection.getResponseCode());
      }
      try (InputStream in = connection.getInputStream();
          OutputStream out = Files.newOutputStream(file)) {
        copyWithProgress(in, out, connection.getContentLengthLong());
      }
    } finally {
      connection.disconnect();
    }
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
