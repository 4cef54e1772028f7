package cljzig.running.callback;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.Map;
import org.junit.jupiter.api.Test;

class UpcallStackTest {
  private static final Map<String, Integer> OF_LINUX =
      Map.of("red", 1, "yellow", 2, "reserved", 1, "shadow", 20);

  @Test
  void eachZoneTakesWholePages() {
    assertEquals(160 << 10, UpcallStack.bytes(OF_LINUX, 4 << 10));
    assertEquals(192 << 10, UpcallStack.bytes(OF_LINUX, 16 << 10));
    assertEquals(384 << 10, UpcallStack.bytes(OF_LINUX, 64 << 10));
  }
}
