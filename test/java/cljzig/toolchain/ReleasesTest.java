package cljzig.toolchain;

import static cljzig.toolchain.Fixtures.assertFails;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.List;
import org.junit.jupiter.api.Test;

class ReleasesTest {
  private static final String SITE = "https://ziglang.org/download/0.16.0/";

  @Test
  void theDefaultIsTheOfficialArchiveThenNpm() {
    assertEquals(
        List.of(SITE + "zig-x86_64-linux-0.16.0.tar.xz", "npm"),
        names(InstallPolicy.EITHER, "linux", "x86_64"));
  }

  @Test
  void aChosenSourceIsTheOnlyOne() {
    assertEquals(List.of("npm"), names(InstallPolicy.NPM, "linux", "x86_64"));
    assertEquals(1, names(InstallPolicy.OFFICIAL, "linux", "x86_64").size());
  }

  @Test
  void windowsGetsAZip() {
    assertEquals(
        List.of(SITE + "zig-aarch64-windows-0.16.0.zip"),
        names(InstallPolicy.EITHER, "windows", "aarch64"));
  }

  @Test
  void aHostThatNoSourceServesIsACodedFailure() {
    assertFails("zig-release-not-listed", () -> names(InstallPolicy.NPM, "macos", "aarch64"));
    assertFails("unsupported-host", () -> names(InstallPolicy.EITHER, "aix", "ppc64"));
  }

  private static List<String> names(InstallPolicy policy, String os, String arch) {
    return Releases.sources(policy, os, arch).stream().map(Source::name).toList();
  }
}
