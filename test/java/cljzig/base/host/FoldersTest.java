package cljzig.base.host;

import static cljzig.building.toolchain.Fixtures.assertContains;
import static cljzig.building.toolchain.Fixtures.withSetting;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.Executors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

@DisabledOnOs(value = OS.WINDOWS, disabledReason = "these are POSIX permissions and links")
class FoldersTest {
  @TempDir Path folder;

  @Test
  void everyNewFolderIsPrivate() throws IOException {
    Path inner = Folders.createPrivate(folder.resolve("outer/inner"));

    for (Path created : List.of(inner, inner.getParent())) {
      assertEquals(
          "rwx------", PosixFilePermissions.toString(Files.getPosixFilePermissions(created)));
    }
  }

  @Test
  void anotherUsersFolderIsRefused() throws IOException {
    Path foreign = foreignFolder();

    var refusal = assertThrows(AccessDeniedException.class, () -> Folders.createPrivate(foreign));

    assertContains(refusal.getMessage(), "another user");
  }

  @Test
  void aUserWithNoNameStillOwnsTheirFolders() throws IOException {
    String name = System.setProperty("user.name", "?");
    try {
      assertEquals(folder, Folders.createPrivate(folder));
      assertEquals(
          "clj-zig-_" + Files.getAttribute(folder, "unix:uid"),
          Folders.temporary().getFileName().toString());
    } finally {
      System.setProperty("user.name", name);
    }
  }

  @Test
  void theLibraryCacheSettingDoesNotMoveTheUserCache() {
    Path before = Folders.userCache();

    withSetting("cache-dir", folder.toString(), () -> assertEquals(before, Folders.userCache()));
  }

  @Test
  void deletingATreeFollowsNoLink() throws IOException {
    Path kept = Files.createFile(Files.createDirectory(folder.resolve("outside")).resolve("kept"));
    Path tree = folder.resolve("tree");
    Files.createSymbolicLink(
        Files.createDirectories(tree.resolve("deep")).resolve("link"), kept.getParent());

    assertTrue(Folders.deleteTree(tree));

    assertTrue(Files.exists(kept));
    assertFalse(Folders.deleteTree(tree));
  }

  @Test
  void severalThreadsCanDeleteOneTree() throws Exception {
    Path tree = folder.resolve("tree");
    for (int i = 0; i < 200; i++) {
      Files.createDirectories(tree.resolve(i + "/inner"));
    }
    Callable<Boolean> delete = () -> Folders.deleteTree(tree);

    try (var threads = Executors.newCachedThreadPool()) {
      for (var outcome : threads.invokeAll(Collections.nCopies(4, delete))) {
        outcome.get();
      }
    }

    assertFalse(Files.exists(tree));
  }

  /** Only root can give a folder away; for anyone else, one of root's will do. */
  private Path foreignFolder() throws IOException {
    if (!Files.getOwner(folder).getName().equals("root")) {
      return folder.getRoot();
    }
    var users = folder.getFileSystem().getUserPrincipalLookupService();
    return Files.setOwner(
        Files.createDirectory(folder.resolve("foreign")), users.lookupPrincipalByName("nobody"));
  }
}
