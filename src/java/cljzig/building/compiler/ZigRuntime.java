package cljzig.building.compiler;

import cljzig.base.data.Digest;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** The fixed Zig runtime, from {@code resources/zig}. */
final class ZigRuntime {
  static final String ROOT = "runtime.zig";

  /** A jar cannot be listed, so the files are named here, and a test holds the list complete. */
  static final List<String> NAMES =
      List.of(
          "aligned.zig",
          "arena.zig",
          "blocks.zig",
          "c.zig",
          "call.zig",
          "callback.zig",
          "codec.zig",
          "compat.zig",
          "cpu.zig",
          "error_trace.zig",
          "errors.zig",
          "fault.zig",
          "fit.zig",
          "fma.zig",
          "guard.zig",
          "handle.zig",
          "heap.zig",
          "io.zig",
          "jni.zig",
          "lengths.zig",
          "library.zig",
          "loan.zig",
          "lock.zig",
          "memset.zig",
          "outbox.zig",
          "panic.zig",
          "per_thread.zig",
          "pointers.zig",
          "precompiled.zig",
          "raw.zig",
          "readable.zig",
          "reflect.zig",
          "region.zig",
          "regions.zig",
          "release.zig",
          "respell.zig",
          "result.zig",
          ROOT,
          "signals.zig",
          "stack.zig",
          "stderr.zig",
          "stream.zig",
          "stub.zig",
          "supervision.zig",
          "tasks.zig",
          "thread_data.zig",
          "threads.zig",
          "tracker.zig",
          "trampoline.zig",
          "word.zig");

  static final Map<String, byte[]> FILES = read();
  static final String FINGERPRINT = fingerprint();

  private ZigRuntime() {}

  private static Map<String, byte[]> read() {
    Map<String, byte[]> files = new TreeMap<>();
    for (String name : NAMES) {
      try (InputStream in = ZigRuntime.class.getModule().getResourceAsStream("zig/" + name)) {
        // An uberjar may have dropped every .zig file, and needs none for what is baked.
        if (in != null) {
          files.put(name, in.readAllBytes());
        }
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
    return files;
  }

  private static String fingerprint() {
    Digest digest = new Digest();
    for (byte[] file : FILES.values()) {
      digest.add(file);
    }
    return digest.key();
  }
}
