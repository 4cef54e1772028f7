package cljzig.base.host;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.StringReader;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HostTest {
  private static final String V2 = "cx16 lahf_lm popcnt pni sse4_1 sse4_2 ssse3";
  private static final String V3 = V2 + " avx avx2 bmi1 bmi2 f16c fma abm movbe xsave";

  @ParameterizedTest
  @CsvSource({"Linux,linux", "Mac OS X,macos", "Windows 11,windows", "FreeBSD,freebsd"})
  void operatingSystemsHaveShortNames(String jvmName, String name) {
    assertEquals(name, Host.osNamed(jvmName));
  }

  @ParameterizedTest
  @CsvSource({"amd64,x86_64", "x86_64,x86_64", "arm64,aarch64", "riscv64,riscv64"})
  void architecturesHaveZigsNames(String jvmName, String name) {
    assertEquals(name, Host.archNamed(jvmName));
  }

  @Test
  void muslIsKnownByItsLoader() {
    assertTrue(Host.mapsMusl("7f00-7f01 r-xp 0 00:01 7 /lib/ld-musl-x86_64.so.1"));
    assertFalse(Host.mapsMusl("7f00-7f01 r-xp 0 00:01 7 /home/musl/lib/libc.so.6"));
  }

  @Test
  void theFingerprintFollowsModelAndFeaturesButNotClockSpeed() throws IOException {
    String original = cpu("A", V3, 2000).description();

    assertEquals(original, cpu("A", V3, 3000).description());
    assertNotEquals(original, cpu("B", V3, 2000).description());
    assertNotEquals(original, cpu("A", V2, 2000).description());
  }

  @Test
  void levelThreeNeedsEveryOneOfItsFeatures() throws IOException {
    assertTrue(cpu("A", V3, 2000).hasX8664V3());
    assertFalse(cpu("A", V3.replace(" avx ", " "), 2000).hasX8664V3());
    assertFalse(cpu("A", "", 2000).hasX8664V3());
  }

  private static Cpu cpu(String model, String flags, int megahertz) throws IOException {
    String cpuinfo =
        "model name\t: %s\ncpu MHz\t\t: %d\nflags\t\t: %s\n".formatted(model, megahertz, flags);
    return Cpu.parse(new BufferedReader(new StringReader(cpuinfo)));
  }
}
