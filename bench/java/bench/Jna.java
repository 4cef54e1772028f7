package bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.jna.Native;
import com.sun.jna.Pointer;

/** JNA's direct mapping, for the shapes that it can take without its reflective structures. */
final class Jna {
  static {
    Native.register(System.getProperty("bench.floor"));
  }

  private Jna() {}

  static native long add(long a, long b);

  static native int other(int status);

  static native Pointer counter();

  static native long peek(Pointer counter);

  static native double sum(double[] xs, long length);

  static native void midpoint(double[] a, double[] b, double[] out);

  static native void copy(byte[] text, long length, long[] out);

  static native void release(Pointer memory);

  static Object midpointOf(Object a, Object b) {
    double[] out = new double[2];
    midpoint(coordinates(a), coordinates(b), out);
    return Floor.point(out[0], out[1]);
  }

  static Object copyOf(String text) {
    byte[] bytes = text.getBytes(UTF_8);
    long[] out = new long[2];
    copy(bytes, bytes.length, out);
    Pointer copied = new Pointer(out[0]);
    String result = new String(copied.getByteArray(0, (int) out[1]), UTF_8);
    release(copied);
    return result;
  }

  private static double[] coordinates(Object point) {
    return new double[] {Floor.coordinate(point, Floor.X), Floor.coordinate(point, Floor.Y)};
  }
}
