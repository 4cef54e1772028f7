package cljzig.base.host;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.nio.file.attribute.UserPrincipal;
import org.jspecify.annotations.Nullable;

/** Where the library keeps files, and how it makes and removes folders. */
public final class Folders {
  private static String userId = "";

  private Folders() {}

  /** The library's folder in the platform's per-user cache. It may not exist yet. */
  public static Path userCache() {
    Path platform = platformCache();
    return platform == null ? temporary() : platform.resolve("clj-zig");
  }

  /** This user's folder among the temporary files. It may not exist yet. */
  public static Path temporary() {
    Path temporary = Path.of(System.getProperty("java.io.tmpdir")).toAbsolutePath();
    StringBuilder name = new StringBuilder();
    String user = System.getProperty("user.name", "");
    for (int i = 0; i < user.length(); i++) {
      char c = user.charAt(i);
      name.append(c < 128 && (Character.isLetterOrDigit(c) || c == '-' || c == '.') ? c : '_');
    }
    // A user with no name is "?", and other names too may have lost what told them apart.
    if (!Host.isWindows() && (user.isEmpty() || !user.contentEquals(name))) {
      name.append(userId(temporary));
    }
    return temporary.resolve("clj-zig-" + name);
  }

  /** Null if the JVM cannot spell it, as with letters that are not ASCII and no locale. */
  public static @Nullable Path spelled(String text) {
    try {
      return Path.of(text);
    } catch (InvalidPathException e) {
      return null;
    }
  }

  /**
   * Creates {@code folder} and any missing parents, for this user's eyes only, and returns it.
   *
   * @throws AccessDeniedException if another user owns it, and so could plant code in it
   */
  public static Path createPrivate(Path folder) throws IOException {
    if (Host.isWindows()) {
      // Folders under a user's profile inherit an access list that is already private.
      return Files.createDirectories(folder);
    }
    Path temporary = temporary();
    if (folder.startsWith(temporary) && !folder.equals(temporary)) {
      // Anyone could have taken this name first, and its owner can swap what is below it.
      createPrivate(temporary);
    }
    if (!Files.isDirectory(folder)) {
      Files.createDirectories(
          folder,
          PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
    }
    requireOwn(folder, Files.getOwner(folder));
    if (Files.isSymbolicLink(folder)) {
      UserPrincipal linkOwner = Files.getOwner(folder, NOFOLLOW_LINKS);
      if (!linkOwner.getName().equals("root")) {
        requireOwn(folder, linkOwner);
      }
    }
    return folder;
  }

  /**
   * Deletes {@code path} and all below it. It follows no link, and lets others delete at the same
   * time.
   *
   * @return false if there was nothing to delete
   */
  public static boolean deleteTree(Path path) throws IOException {
    if (Files.isDirectory(path, NOFOLLOW_LINKS)) {
      try (DirectoryStream<Path> children = Files.newDirectoryStream(path)) {
        for (Path child : children) {
          deleteTree(child);
        }
      } catch (NoSuchFileException e) {
        return false;
      } catch (DirectoryIteratorException e) {
        throw e.getCause();
      }
    }
    return Files.deleteIfExists(path);
  }

  private static void requireOwn(Path folder, UserPrincipal owner) throws IOException {
    if (!owner.getName().equals(System.getProperty("user.name"))
        && !owner.equals(ownerOfNewFile(folder))) {
      throw new AccessDeniedException(
          folder.toString(), null, "it belongs to another user, " + owner.getName());
    }
  }

  /** Identifies this user even without a name, as in a container run with a bare user id. */
  private static @Nullable UserPrincipal ownerOfNewFile(Path folder) throws IOException {
    if (!Files.isWritable(folder)) {
      return null;
    }
    Path probe = Files.createTempFile(folder, ".owner", null);
    try {
      return Files.getOwner(probe, NOFOLLOW_LINKS);
    } finally {
      Files.deleteIfExists(probe);
    }
  }

  /** Java tells it only as the owner of a file. Empty if none can be made. */
  private static synchronized String userId(Path temporary) {
    if (userId.isEmpty()) {
      try {
        Path probe = Files.createTempFile(temporary, "clj-zig-user", null);
        try {
          userId = String.valueOf(Files.getAttribute(probe, "unix:uid", NOFOLLOW_LINKS));
        } finally {
          Files.deleteIfExists(probe);
        }
      } catch (IOException _) {
        // The folder cannot be made either, which is reported to whoever tries.
      }
    }
    return userId;
  }

  private static @Nullable Path platformCache() {
    Path chosen = absolute(System.getenv(Host.isWindows() ? "LOCALAPPDATA" : "XDG_CACHE_HOME"));
    if (chosen != null) {
      return chosen;
    }
    Path home = Host.isWindows() ? null : absolute(System.getenv("HOME"));
    if (home == null) {
      home = absolute(System.getProperty("user.home"));
    }
    if (home == null) {
      return null;
    }
    return switch (Host.os()) {
      case "macos" -> home.resolve("Library/Caches");
      case "windows" -> home.resolve("AppData/Local");
      default -> home.resolve(".cache");
    };
  }

  private static @Nullable Path absolute(@Nullable String text) {
    Path path = text == null ? null : spelled(text);
    return path != null && path.isAbsolute() ? path : null;
  }
}
