package lanes;

import java.security.Provider;
import java.security.SecureRandomSpi;
import java.util.concurrent.ThreadLocalRandom;

/**
 * Random bytes for a test's JVM under wine. The JDK's own generators list the network interfaces
 * for a seed, by a function that wine 8 lacks.
 */
public final class WineRandom extends Provider {
  private static final long serialVersionUID = 1;

  public WineRandom() {
    super("WineRandom", "1", "Not secure");
    put("SecureRandom.Plain", Plain.class.getName());
  }

  /** It needs no seed. */
  public static final class Plain extends SecureRandomSpi {
    private static final long serialVersionUID = 1;

    @Override
    protected void engineSetSeed(byte[] seed) {}

    @Override
    protected void engineNextBytes(byte[] bytes) {
      ThreadLocalRandom.current().nextBytes(bytes);
    }

    @Override
    protected byte[] engineGenerateSeed(int count) {
      byte[] seed = new byte[count];
      engineNextBytes(seed);
      return seed;
    }
  }
}
