package cljzig.building.compiler;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.File;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.api.Test;

class ZigRuntimeTest {
  @Test
  void everyFileButTheTestRootGoesIntoABuild() {
    Set<String> files = new TreeSet<>(List.of(new File("resources/zig").list()));
    files.remove("tests.zig");
    files.remove("external");
    files.remove("supervisor");
    assertEquals(files, ZigRuntime.FILES.keySet());
  }
}
