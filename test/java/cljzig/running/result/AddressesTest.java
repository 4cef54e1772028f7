package cljzig.running.result;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;

import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.Test;

class AddressesTest {
  @Test
  void sortsAPrefixAsTheJdkDoes() {
    Random random = new Random(1);
    for (int count : new int[] {0, 1, 2047, 2048, 50_000}) {
      for (long spread : new long[] {1, 1000, 1L << 47, Long.MAX_VALUE}) {
        long[] actual = random.longs(count + 3, 0, spread).toArray();
        long[] expected = actual.clone();
        Arrays.sort(expected, 0, count);
        Addresses.sort(actual, count);
        assertArrayEquals(expected, actual);
      }
    }
  }
}
