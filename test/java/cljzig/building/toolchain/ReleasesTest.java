package cljzig.building.toolchain;

import static cljzig.building.toolchain.Fixtures.assertContains;
import static cljzig.building.toolchain.Fixtures.assertFails;
import static cljzig.building.toolchain.Fixtures.withSetting;
import static org.junit.jupiter.api.Assertions.assertEquals;

import cljzig.model.options.ZigVersion;
import java.util.List;
import org.junit.jupiter.api.Test;

class ReleasesTest {
  private static final String SITE = "https://ziglang.org/download/0.16.0/";

  @Test
  void theDefaultIsTheOfficialArchiveThenPipThenNpm() {
    assertEquals(
        List.of(SITE + "zig-x86_64-linux-0.16.0.tar.xz or a mirror of it", "pip", "npm"),
        names(InstallPolicy.ANY, "linux", "x86_64"));
  }

  @Test
  void everySupportedReleaseHasAnArchiveAndAWheelForEveryHost() {
    for (String version : ZigVersion.supported()) {
      for (String os : List.of("linux", "macos", "windows")) {
        for (String arch : List.of("x86_64", "aarch64")) {
          List<Distribution> sources =
              Releases.of(version).sources(InstallPolicy.ANY, null, os, arch);
          assertContains(sources.get(0).name(), os + "-" + version);
          assertContains(((PipDistribution) sources.get(1)).version(), version);
        }
      }
    }
  }

  @Test
  void aChosenSourceIsTheOnlyOne() {
    assertEquals(List.of("npm"), names(InstallPolicy.NPM, "linux", "x86_64"));
    assertEquals(1, names(InstallPolicy.OFFICIAL, "linux", "x86_64").size());
  }

  @Test
  void pipServesEveryHost() {
    for (String os : List.of("linux", "macos", "windows")) {
      for (String arch : List.of("x86_64", "aarch64")) {
        assertEquals(List.of("pip"), names(InstallPolicy.PIP, os, arch));
      }
    }
  }

  @Test
  void windowsGetsTheZipForX86OnEitherProcessor() {
    assertEquals(
        List.of(SITE + "zig-x86_64-windows-0.16.0.zip or a mirror of it", "pip"),
        names(InstallPolicy.ANY, "windows", "aarch64"));
    assertEquals(
        sources(InstallPolicy.ANY, "windows", "x86_64"),
        sources(InstallPolicy.ANY, "windows", "aarch64"));
  }

  @Test
  void aMirrorOfOnesOwnTakesThePlaceOfTheSiteAndItsMirrors() {
    for (String mirror : List.of("http://localhost:1/zig", "http://localhost:1/zig/")) {
      withSetting(
          "mirror",
          mirror,
          () ->
              assertEquals(
                  List.of("http://localhost:1/zig/zig-aarch64-macos-0.16.0.tar.xz", "pip"),
                  names(InstallPolicy.ANY, "macos", "aarch64")));
    }
  }

  @Test
  void aMirrorThatIsNoAddressOfAFolderIsRefused() {
    for (String mirror :
        List.of(
            "localhost", "ftp://localhost", "http://", "http://localhost/?a", "file:a", "a b")) {
      withSetting("mirror", mirror, () -> assertFails("bad-setting", Mirrors::own));
    }
  }

  @Test
  void aHostThatNoSourceServesIsACodedFailure() {
    assertFails("zig-release-not-listed", () -> names(InstallPolicy.NPM, "macos", "aarch64"));
    assertFails("unsupported-host", () -> names(InstallPolicy.ANY, "aix", "ppc64"));
  }

  private static List<Distribution> sources(InstallPolicy policy, String os, String arch) {
    return Releases.of("0.16.0").sources(policy, Mirrors.own(), os, arch);
  }

  private static List<String> names(InstallPolicy policy, String os, String arch) {
    return sources(policy, os, arch).stream().map(Distribution::name).toList();
  }
}
