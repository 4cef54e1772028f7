package cljzig.building.toolchain;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import clojure.lang.ExceptionInfo;
import clojure.lang.Keyword;
import clojure.lang.RT;
import clojure.lang.Var;
import java.io.IOException;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.function.Executable;

/** What the toolchain's tests share. */
public final class Fixtures {
  private Fixtures() {}

  /** A program that answers any command as {@code zig version} would. */
  static String zigOfVersion(String version) {
    return "#!/bin/sh\necho " + version + "\n";
  }

  static Path program(Path file, String script) throws IOException {
    Files.createDirectories(file.getParent());
    Files.writeString(file, script, UTF_8);
    assertTrue(file.toFile().setExecutable(true));
    return file;
  }

  public static ExceptionInfo assertFails(String code, Executable action) {
    ExceptionInfo failure = assertThrows(ExceptionInfo.class, action);
    assertEquals(Keyword.intern("clj-zig", code), data(failure, "error/code"), failure::toString);
    return failure;
  }

  public static Object data(ExceptionInfo failure, String key) {
    return failure.getData().valAt(Keyword.intern(key));
  }

  public static void assertContains(String text, String part) {
    assertTrue(text.contains(part), () -> "Expected \"" + part + "\" in: " + text);
  }

  /** Runs {@code action}, and returns what it wrote to {@code *err*}. */
  static String noticesOf(Runnable action) {
    StringWriter err = new StringWriter();
    Var.pushThreadBindings(RT.map(RT.ERR, err));
    try {
      action.run();
    } finally {
      Var.popThreadBindings();
    }
    return err.toString();
  }

  public static void withSetting(String name, String value, Runnable action) {
    System.setProperty("clj-zig." + name, value);
    try {
      action.run();
    } finally {
      System.clearProperty("clj-zig." + name);
    }
  }

  static void eventually(String what, Callable<Boolean> condition) throws Exception {
    long deadline = System.nanoTime() + Duration.ofSeconds(60).toNanos();
    while (!condition.call()) {
      assertTrue(System.nanoTime() < deadline, "Gave up waiting until " + what);
      Thread.sleep(10);
    }
  }

  static Process startJvm(Class<?> main, Object... args) throws IOException {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), main.getName()));
    for (Object arg : args) {
      command.add(arg.toString());
    }
    return new ProcessBuilder(command).redirectErrorStream(true).start();
  }
}
