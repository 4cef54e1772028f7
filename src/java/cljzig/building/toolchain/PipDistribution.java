package cljzig.building.toolchain;

import cljzig.base.host.Host;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * The Zig project's own wheel. The user's {@code pip} fetches it, so that their index, proxy and
 * credentials apply; nothing is installed into Python, and none of the package's code is run.
 *
 * @param platform a wheel tag, given since the JVM's architecture need not be Python's
 * @param pipOptions further arguments for {@code pip download}
 */
record PipDistribution(String version, String platform, String sha256, List<String> pipOptions)
    implements Distribution {
  private static final String PACKAGE = "ziglang";

  @Override
  public String name() {
    return "pip";
  }

  @Override
  public void fetch(Path scratch, Path home) throws IOException {
    String requirement = PACKAGE + "==" + version;
    List<String> command = new ArrayList<>(pip(SearchPath.current()));
    command.addAll(List.of("download", requirement, "--platform", platform, "--dest", "."));
    command.addAll(List.of("--no-deps", "--only-binary", ":all:"));
    command.addAll(List.of("--quiet", "--no-input", "--disable-pip-version-check"));
    command.addAll(pipOptions);

    Path wheel = Downloads.byClient(command, requirement, scratch);
    Checksums.requireSha256(wheel, sha256);
    Archives.unpack(wheel, PACKAGE + "/", home);
    Path zig = home.resolve(Installer.EXECUTABLE);
    if (Files.exists(zig) && !zig.toFile().setExecutable(true)) {
      throw new IOException("could not make " + zig + " executable");
    }
  }

  static List<String> pip(SearchPath path) throws IOException {
    for (String name : List.of("pip3", "pip", "py", "python3", "python")) {
      List<Path> found = path.find(Host.isWindows() ? name + ".exe" : name);
      if (!found.isEmpty()) {
        String program = found.getFirst().toString();
        return name.startsWith("pip") ? List.of(program) : List.of(program, "-m", "pip");
      }
    }
    throw new IOException("neither pip nor Python is on PATH");
  }
}
