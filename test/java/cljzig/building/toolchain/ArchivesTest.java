package cljzig.building.toolchain;

import static cljzig.building.toolchain.Fixtures.assertFails;
import static cljzig.building.toolchain.Fixtures.data;
import static cljzig.building.toolchain.Fixtures.noticesOf;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ArchivesTest {
  @TempDir Path folder;

  @Test
  void everyFormatUnpacksWithoutItsTopFolder() throws IOException {
    String longName = "lib/" + "long".repeat(40) + ".zig";
    Map<String, String> files = Map.of("top/" + longName, "text");

    for (Path unpacked :
        List.of(
            unpack("a.tar.xz", TestArchives.tarXz(files)),
            unpack("a.tgz", TestArchives.tgz(files)),
            unpack("a.zip", TestArchives.zip(files)))) {
      assertEquals("text", Files.readString(unpacked.resolve(longName)));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"../escaped", "top/../../escaped", "top/../escaped"})
  void anEntryMayNotClimbOut(String name) {
    var failure =
        assertFails(
            "zig-extract-failed", () -> unpack("a.zip", TestArchives.zip(Map.of(name, ""))));

    assertEquals(name, data(failure, "clj-zig/entry"));
    assertFalse(Files.exists(folder.resolve("escaped")));
  }

  @Test
  void anEntryMayNotBeAbsolute() throws IOException {
    byte[] archive = TestArchives.zip(Map.of(folder.resolve("escaped").toString(), ""));

    assertFails("zig-extract-failed", () -> unpack("a.zip", archive));

    assertFalse(Files.exists(folder.resolve("escaped")));
  }

  @Test
  void anEntryMayNotBeALink() throws IOException {
    byte[] archive = TestArchives.tgz(Map.of("top/link", "->.."));

    var failure = assertFails("zig-extract-failed", () -> unpack("a.tgz", archive));

    assertEquals("top/link", data(failure, "clj-zig/entry"));
  }

  @Test
  void aDamagedArchiveIsACodedFailure() {
    assertFails("zig-extract-failed", () -> unpack("a.tar.xz", new byte[100]));
  }

  private Path unpack(String name, byte[] content) throws IOException {
    Path archive = Files.write(folder.resolve(name), content);
    Path unpacked = folder.resolve(name + ".unpacked");
    noticesOf(() -> Archives.unpack(archive, unpacked));
    return unpacked;
  }
}
