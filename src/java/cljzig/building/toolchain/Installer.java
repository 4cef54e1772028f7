package cljzig.building.toolchain;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import cljzig.base.data.Failure;
import cljzig.base.host.Folders;
import cljzig.base.host.Host;
import cljzig.base.host.Notices;
import cljzig.base.host.Renames;
import cljzig.base.host.Settings;
import clojure.lang.ExceptionInfo;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;

/**
 * Installs Zig into a folder, which appears whole or not at all. The work is done beside it under a
 * file lock, which the system releases if the JVM is killed; the next install clears the remains.
 */
final class Installer {
  static final String EXECUTABLE = Host.isWindows() ? "zig.exe" : "zig";

  /** A file lock keeps out other processes, but not other threads. */
  private static final Lock THREADS = new ReentrantLock();

  private final String version;
  private final Path home;
  private final Path staging;

  Installer(String version, Path home) {
    this.version = version;
    this.home = home;
    this.staging = home.resolveSibling(home.getFileName() + ".partial");
  }

  String version() {
    return version;
  }

  Path executable() {
    return home.resolve(EXECUTABLE);
  }

  boolean isInstalled() {
    return isComplete(home);
  }

  /** Installs from the first of {@code sources} that works, unless someone else has meanwhile. */
  void install(List<Distribution> sources) {
    try {
      THREADS.lockInterruptibly();
    } catch (InterruptedException e) {
      throw Failure.interrupted("installing Zig", e);
    }
    try {
      installUnderFileLock(sources);
    } catch (IOException e) {
      throwIfInterrupted(e);
      throw Failure.of(
              "zig-install-failed",
              "Could not install Zig in %s (%s). Make it writable, or name a Zig %s in %s."
                  .formatted(home, e, version, Settings.describe("zig")))
          .with("clj-zig/target", home.toString())
          .explaining(e)
          .build();
    } finally {
      THREADS.unlock();
    }
  }

  private void installUnderFileLock(List<Distribution> sources) throws IOException {
    Path parent = Folders.createPrivate(Objects.requireNonNull(home.getParent()));
    try (FileChannel lock = FileChannel.open(parent.resolve("install.lock"), CREATE, WRITE)) {
      if (lock.tryLock() == null) {
        Notices.say("Waiting for another process to install Zig.");
        lock.lock();
      }
      if (isInstalled()) {
        return;
      }
      try {
        Path staged = stageFirstThatWorks(sources);
        Folders.deleteTree(home);
        Renames.move(staged, home);
        Notices.say("Installed Zig " + version + " in " + home + ".");
      } finally {
        Folders.deleteTree(staging);
      }
    }
  }

  private Path stageFirstThatWorks(List<Distribution> sources) throws IOException {
    ExceptionInfo first = null;
    StringBuilder reasons = new StringBuilder();
    for (Distribution source : sources) {
      try {
        return stage(source);
      } catch (ExceptionInfo failure) {
        throwIfInterrupted(failure);
        String reason = String.valueOf(failure.getMessage());
        Notices.say(reason);
        reasons.append("\n  ").append(reason);
        first = first == null ? failure : first;
      }
    }
    if (first == null) {
      throw new IllegalArgumentException("No source to install from");
    }
    String message =
        "Could not install Zig %s. Try again, or install it yourself and name it in %s.%s"
            .formatted(version, Settings.describe("zig"), reasons);
    throw Failure.restating(first, message).with("message", message).build();
  }

  private Path stage(Distribution source) throws IOException {
    Folders.deleteTree(staging);
    Path scratch = Files.createDirectories(staging.resolve("downloads"));
    Path staged = Files.createDirectories(staging.resolve("zig"));
    Notices.say("Installing Zig " + version + " from " + source.name() + ". This happens once.");
    try {
      source.fetch(scratch, staged);
    } catch (IOException e) {
      throw Failure.of("zig-download-failed", "Could not fetch from " + source.name() + ": " + e)
          .with("clj-zig/source", source.name())
          .explaining(e)
          .build();
    }
    if (!isComplete(staged) || !version.equals(Discovery.versionOf(staged.resolve(EXECUTABLE)))) {
      throw Failure.of(
              "zig-bootstrap-failed",
              "What came from %s does not run as Zig %s in %s."
                  .formatted(source.name(), version, staging))
          .with("clj-zig/pinned-version", version)
          .build();
    }
    return staged;
  }

  private boolean isComplete(Path folder) {
    return SearchPath.isProgram(folder.resolve(EXECUTABLE))
        && Files.isRegularFile(folder.resolve("lib/std/std.zig"))
        && !Releases.of(version).isKnownToCrash(folder.resolve(EXECUTABLE));
  }

  /** An interrupt surfaces as any of several I/O errors, none of which is a reason to go on. */
  private static void throwIfInterrupted(Exception symptom) {
    if (Thread.currentThread().isInterrupted()) {
      throw Failure.interrupted("installing Zig", symptom);
    }
  }
}
