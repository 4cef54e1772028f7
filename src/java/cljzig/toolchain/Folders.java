package cljzig.toolchain;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.nio.file.attribute.UserPrincipal;
import org.jspecify.annotations.Nullable;

/** Where the library keeps files, and how it makes and removes folders. */
public final class Folders {
  private Folders() {}

  /** The library's folder in the platform's per-user cache. It may not exist yet. */
  public static Path userCache() {
    Path platform = platformCache();
    return platform == null ? temporary() : platform.resolve("clj-zig");
  }

  /** This user's folder among the temporary files. It may not exist yet. */
  public static Path temporary() {
    StringBuilder name = new StringBuilder("clj-zig-");
    String user = System.getProperty("user.name", "");
    for (int i = 0; i < user.length(); i++) {
      char c = user.charAt(i);
      name.append(c < 128 && (Character.isLetterOrDigit(c) || c == '-' || c == '.') ? c : '_');
    }
    return Path.of(System.getProperty("java.io.tmpdir"), name.toString()).toAbsolutePath();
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
    Path path = text == null ? null : Path.of(text);
    return path != null && path.isAbsolute() ? path : null;
  }
}
