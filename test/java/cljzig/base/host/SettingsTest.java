package cljzig.base.host;

import static cljzig.building.toolchain.Fixtures.assertContains;
import static cljzig.building.toolchain.Fixtures.assertFails;
import static cljzig.building.toolchain.Fixtures.data;
import static cljzig.building.toolchain.Fixtures.withSetting;
import static org.junit.jupiter.api.Assertions.assertEquals;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SettingsTest {
  @Test
  void thePropertyWinsOverTheVariableUnlessItIsEmpty() {
    String variable = System.getenv("CLJ_ZIG_CACHE_DIR");

    withSetting("cache-dir", "here", () -> assertEquals("here", Settings.get("cache-dir")));
    withSetting("cache-dir", "", () -> assertEquals(variable, Settings.get("cache-dir")));
  }

  @Test
  void aNumberHasAFallback() {
    assertEquals(7, Settings.positive("some-limit", 7));
    withSetting("some-limit", "12", () -> assertEquals(12, Settings.positive("some-limit", 7)));
  }

  @ParameterizedTest
  @ValueSource(strings = {"0", "-1", "1.5", "soon", "99999999999999999999"})
  void aBadNumberIsRefusedByName(String value) {
    withSetting(
        "some-limit",
        value,
        () -> {
          var failure = assertFails("bad-setting", () -> Settings.positive("some-limit", 7));
          assertContains(failure.getMessage(), "CLJ_ZIG_SOME_LIMIT");
          assertEquals("clj-zig.some-limit", data(failure, "setting"));
        });
  }
}
