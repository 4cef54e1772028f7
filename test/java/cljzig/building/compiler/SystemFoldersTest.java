package cljzig.building.compiler;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SystemFoldersTest {
  private static final String SDK = "/Library/Developer/CommandLineTools/SDKs/MacOSX.sdk";

  @TempDir Path root;

  @Test
  void aMacHasHomebrewsFoldersAndThenTheSdks() throws IOException {
    SystemFolders mac = mac(Map.of());
    assertEquals(
        List.of(
            "-idirafter", at("/opt/homebrew/include"),
            "-idirafter", at(SDK + "/usr/include"),
            "-iframework", at(SDK + "/System/Library/Frameworks")),
        mac.headerArguments());
    assertEquals(List.of(at("/opt/homebrew/lib"), at(SDK + "/usr/lib")), mac.libraryFolders());
  }

  @Test
  void theEnvironmentNamesAnotherHomebrewAndSdk() throws IOException {
    assertEquals(
        List.of(at("/brew/lib"), at("/opt/homebrew/lib"), at("/other.sdk/usr/lib")),
        mac(Map.of("HOMEBREW_PREFIX", "/brew", "SDKROOT", "/other.sdk")).libraryFolders());
  }

  private SystemFolders mac(Map<String, String> variables) throws IOException {
    for (String prefix : List.of("/brew", "/opt/homebrew", SDK + "/usr", "/other.sdk/usr")) {
      Files.createDirectories(Path.of(at(prefix + "/include")));
      Files.createDirectories(Path.of(at(prefix + "/lib")));
    }
    Files.createDirectories(Path.of(at(SDK + "/System/Library/Frameworks")));
    return new SystemFolders("macos", "aarch64", variables, root.toString());
  }

  private String at(String path) {
    return Path.of(root + path).toString();
  }
}
