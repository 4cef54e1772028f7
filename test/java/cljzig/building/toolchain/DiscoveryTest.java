package cljzig.building.toolchain;

import static cljzig.building.toolchain.Fixtures.assertContains;
import static cljzig.building.toolchain.Fixtures.assertFails;
import static cljzig.building.toolchain.Fixtures.data;
import static cljzig.building.toolchain.Fixtures.noticesOf;
import static cljzig.building.toolchain.Fixtures.program;
import static cljzig.building.toolchain.Fixtures.withSetting;
import static cljzig.building.toolchain.Fixtures.zigOfVersion;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;

import cljzig.model.options.ZigVersion;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

@DisabledOnOs(value = OS.WINDOWS, disabledReason = "the stand-in compilers are shell scripts")
class DiscoveryTest {
  private static final String VERSION = "0.16.0";

  @TempDir Path folder;

  @Test
  void theNamedCompilerWinsOverPath() throws IOException {
    Path named = zig("named", VERSION);

    assertEquals(named, discovery(named, zig("path", VERSION)).findOrInstall().executable());
  }

  @Test
  void aNamedCompilerOfAnotherVersionIsUsedWithANotice() throws IOException {
    Discovery discovery = discovery(zig("named", "0.99.0"));

    assertContains(noticesOf(discovery::findOrInstall), "Using Zig 0.99.0");
    assertEquals("0.99.0", discovery.findOrInstall().version());
  }

  @Test
  void aNamedCompilerOfAnotherSupportedReleaseIsPassedOver() throws IOException {
    Path onPath = zig("path", VERSION);
    Discovery discovery = discovery(zig("named", "0.17.0"), onPath);

    assertContains(noticesOf(discovery::findOrInstall), "set :zig/version");
    assertEquals(onPath, discovery.findOrInstall().executable());
  }

  @Test
  void theDefaultReleaseIsASettingThatListsItsValues() {
    withSetting("zig-version", "0.17.0", () -> assertEquals(ZigVersion.V0_17, ZigVersion.usual()));
    withSetting(
        "zig-version",
        "0.17",
        () ->
            assertContains(
                assertFails("bad-setting", ZigVersion::usual).getMessage(),
                "\"0.16.0\" or \"0.17.0\""));
  }

  @Test
  void aNamedCompilerThatDoesNotRunIsAnErrorEvenWithOneOnPath() throws IOException {
    Path onPath = zig("path", VERSION);
    Path plainFile = Files.writeString(folder.resolve("plain"), "");
    Path failing = program(folder.resolve("failing"), "#!/bin/sh\nexit 1\n");

    for (Path named : List.of(folder.resolve("missing"), folder, plainFile, failing)) {
      var failure = assertFails("zig-override-invalid", discovery(named, onPath)::findOrInstall);
      assertEquals(named.toString(), data(failure, "clj-zig/path"));
    }
  }

  @Test
  void pathIsSearchedPastAnotherVersion() throws IOException {
    Path old = zig("old", "0.13.0");
    Path right = zig("right", VERSION);
    Discovery discovery = discovery(null, old, right);

    assertContains(noticesOf(discovery::findOrInstall), old + ", which is Zig 0.13.0");
    assertEquals(right, discovery.findOrInstall().executable());
  }

  @Test
  void anotherVersionOnPathIsMentionedOnlyOnce() throws IOException {
    Discovery discovery = discovery(null, zig("old", "0.13.0"));

    assertEquals(1, noticesOf(discovery::findOrInstallIfAsked).lines().count());
    assertEquals("", noticesOf(discovery::findOrInstallIfAsked));
  }

  @Test
  void theUsersInstallServesWhenPathHasNone() throws IOException {
    Path installed = zig("home", VERSION);
    Files.createFile(Files.createDirectories(folder.resolve("home/lib/std")).resolve("std.zig"));

    assertEquals(installed, discovery(null).findOrInstall().executable());
  }

  @Test
  void aCompilerThatVanishesIsSoughtAgain() throws IOException {
    Path second = zig("second", VERSION);
    Discovery discovery = discovery(null, zig("first", VERSION), second);

    Files.delete(discovery.findOrInstall().executable());

    assertEquals(second, discovery.findOrInstall().executable());
  }

  @Test
  void withInstallingForbiddenTheErrorNamesTheSettings() {
    var failure = assertFails("zig-not-found", discovery(null)::findOrInstall);

    assertContains(failure.getMessage(), "CLJ_ZIG_INSTALL");
    assertContains(failure.getMessage(), "CLJ_ZIG_ZIG");
  }

  @Test
  void nothingIsInstalledUnasked() throws IOException {
    // No folder can be made below a file, so an attempt to install would fail before any download.
    Path home = Files.createFile(folder.resolve("file")).resolve("home");
    var nowhere = new SearchPath("");

    var unasked = new Discovery(null, nowhere, InstallPolicy.ANY, new Installer(VERSION, home));
    var asked = new Discovery(null, nowhere, InstallPolicy.OFFICIAL, new Installer(VERSION, home));

    assertNull(unasked.findOrInstallIfAsked());
    assertFails("zig-install-failed", asked::findOrInstallIfAsked);
  }

  @Test
  void theResultIsKeptUntilTheSettingChanges() throws IOException {
    for (Path zig : List.of(zig("one", VERSION), zig("two", VERSION))) {
      withSetting(
          "zig",
          zig.toString(),
          () -> {
            Toolchain first = Toolchain.get(ZigVersion.V0_16);
            assertEquals(zig, first.executable());
            assertSame(first, Toolchain.get(ZigVersion.V0_16));
          });
    }
  }

  private Path zig(String subfolder, String version) throws IOException {
    return program(folder.resolve(subfolder).resolve("zig"), zigOfVersion(version));
  }

  private Discovery discovery(Path named, Path... onPath) {
    List<String> folders = new ArrayList<>();
    for (Path zig : onPath) {
      folders.add(zig.getParent().toString());
    }
    return new Discovery(
        named == null ? null : named.toString(),
        new SearchPath(String.join(File.pathSeparator, folders)),
        InstallPolicy.NEVER,
        new Installer(VERSION, folder.resolve("home")));
  }

  @Test
  void anUnknownInstallPolicyIsRefused() {
    withSetting("install", "yes", () -> assertFails("bad-setting", InstallPolicy::current));
  }
}
