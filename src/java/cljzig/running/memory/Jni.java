package cljzig.running.memory;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import cljzig.base.loader.SharedLibraries;
import java.io.File;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SymbolLookup;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** What only JNI can do with arrays. The code of these methods is in {@code jni.zig}. */
final class Jni {
  private static final Map<String, String> SIGNATURES =
      Map.of(
          "pin", "(Ljava/lang/Object;)J",
          "unpin", "(Ljava/lang/Object;J)V",
          "arrayOf", "(Ljava/lang/Object;)Ljava/lang/Object;");

  private Jni() {}

  /** The address of a primitive array's first element, which stays there until {@link #unpin}. */
  static native long pin(Object array);

  static native void unpin(Object array, long address);

  /** The array under a heap segment, even a read-only one. Null if it cannot be found. */
  static native @Nullable Object arrayOf(Object segment);

  /** Binds the methods to the library's code, and returns whether the JVM let it. */
  static boolean bind(SymbolLookup library) {
    // Native code finds this class through its thread's class loader, which not every thread may
    // set.
    return CompletableFuture.supplyAsync(() -> register(library), Jni::onNewThread).join();
  }

  private static void onNewThread(Runnable task) {
    Thread thread = Thread.ofPlatform().name("clj-zig-jni").daemon().unstarted(task);
    thread.setContextClassLoader(Jni.class.getClassLoader());
    thread.start();
  }

  private static boolean register(SymbolLookup library) {
    String folder = File.separatorChar == '\\' ? "bin" : "lib";
    Path jvm =
        Path.of(System.getProperty("java.home"), folder, "server", System.mapLibraryName("jvm"));
    if (!Files.exists(jvm)) {
      return false;
    }
    long createdVms = find(SharedLibraries.open(jvm.toString()), "JNI_GetCreatedJavaVMs");
    long register = find(library, Abi.Library.JNI + "register");
    try (Arena arena = Arena.ofConfined()) {
      long className = arena.allocateFrom(Jni.class.getName()).address();
      for (Map.Entry<String, String> each : SIGNATURES.entrySet()) {
        MemorySegment method =
            arena.allocateFrom(
                JAVA_LONG,
                arena.allocateFrom(each.getKey()).address(),
                arena.allocateFrom(each.getValue()).address(),
                find(library, Abi.Library.JNI + each.getKey()));
        if (CCalls.call(register, createdVms, className, method.address()) == 0) {
          return false;
        }
      }
      return true;
    }
  }

  private static long find(SymbolLookup library, String symbol) {
    return SharedLibraries.find(library, symbol).address();
  }
}
