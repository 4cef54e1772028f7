package cljzig.building.compiler;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.File;
import java.util.Set;
import org.junit.jupiter.api.Test;

class SupervisorLibraryTest {
  @Test
  void everyFileGoesIntoTheBuild() {
    assertEquals(
        Set.of(new File("resources/zig/supervisor").list()), Set.copyOf(SupervisorLibrary.FILES));
  }
}
