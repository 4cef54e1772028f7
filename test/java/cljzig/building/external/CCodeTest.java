package cljzig.building.external;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.List;
import org.junit.jupiter.api.Test;

class CCodeTest {
  @Test
  void aLibraryThatIsNamedTwiceIsLinkedOnce() {
    CCode own = new CCode(List.of(), List.of("lib"), List.of("-lz", "-lz", "-framework", "A"));
    CCode ofPackage =
        new CCode(List.of(), List.of("lib"), List.of("-framework", "B", "-lz", "-framework", "A"));
    assertEquals(
        List.of("-L", "lib", "-rpath", "lib", "-lz", "-framework", "A", "-framework", "B"),
        own.plus(ofPackage).libraryFlags());
  }
}
