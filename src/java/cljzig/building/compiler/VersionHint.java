package cljzig.building.compiler;

import cljzig.base.data.Failure;
import cljzig.base.host.Settings;
import cljzig.model.options.Options;
import cljzig.model.options.PackageRef;
import cljzig.model.options.ZigVersion;
import cljzig.model.source.Location;
import cljzig.model.syntax.Tokens;
import clojure.lang.ExceptionInfo;
import java.io.File;
import java.nio.file.Path;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Tells from a failed build whether its source is for another release of Zig.
 *
 * @param used the release that failed
 */
public record VersionHint(ZigVersion used, List<PackageRef> packages) {
  private static final String MANIFEST = "build.zig.zon";
  private static final Pattern PLACE =
      Pattern.compile("((?:\\b[A-Za-z]:\\\\)?[^\\s:][^:\\n]*\\.zig):\\d+");
  private static final Pattern MINOR = Pattern.compile("0\\.(\\d{1,4})\\.");

  public static VersionHint of(Options options) {
    return new VersionHint(ZigVersion.of(options), options.packages());
  }

  /**
   * The failure, which ends with what to set if anything points to another release.
   *
   * @param folder where the relative paths in {@code stderr} start, if they are of lasting files
   */
  public ExceptionInfo addTo(ExceptionInfo failure, String stderr, @Nullable Path folder) {
    String advice = adviceOn(stderr, folder);
    return advice == null
        ? failure
        : Failure.restating(failure, failure.getMessage() + "\n\n" + advice)
            .with("clj-zig/hint", advice)
            .build();
  }

  private @Nullable String adviceOn(String stderr, @Nullable Path folder) {
    for (ZigVersion other : ZigVersion.values()) {
      if (other != used && Pattern.compile(other.symptoms()).matcher(stderr).find()) {
        return advice("The source seems to be written for Zig " + other, other)
            + (stderr.contains("function: '@cImport'")
                ? " Or import the header itself, as in @import(\"math.h\"), with any release."
                : "");
      }
    }
    Set<File> blamed = manifestsIn(stderr, folder);
    Set<File> manifests = new LinkedHashSet<>(blamed);
    for (PackageRef ref : packages) {
      if (ref.path() != null) {
        manifests.add(new File(ref.path(), MANIFEST));
      }
    }
    for (File manifest : manifests) {
      String minimum = minimumIn(manifest);
      ZigVersion wanted = oldestThatMeets(minimum);
      // A package for an older release may well build, so it is suspected only of its own errors.
      if (wanted != null
          && wanted != used
          && (wanted.minor() > used.minor() || blamed.contains(manifest))) {
        return advice("The minimum_zig_version in " + manifest + " is " + minimum, wanted);
      }
    }
    return null;
  }

  private String advice(String evidence, ZigVersion wanted) {
    return "%s, and this build used Zig %s. Set :zig/version \"%s\" in zig-deps, or the default in %s."
        .formatted(evidence, used, wanted, Settings.describe("zig-version"));
  }

  /** Those of the packages whose files the compiler names. */
  private static Set<File> manifestsIn(String stderr, @Nullable Path folder) {
    Set<File> manifests = new LinkedHashSet<>();
    for (Matcher place = PLACE.matcher(stderr); place.find(); ) {
      File file = new File(place.group(1));
      if (!file.isAbsolute() && folder != null) {
        file = new File(folder.toFile(), file.getPath());
      }
      File at = file.isAbsolute() && file.isFile() ? file.toPath().normalize().toFile() : null;
      while (at != null && !new File(at, MANIFEST).isFile()) {
        at = at.getParentFile();
      }
      if (at != null) {
        manifests.add(new File(at, MANIFEST));
      }
    }
    return manifests;
  }

  private static String minimumIn(File manifest) {
    String text = Location.file(manifest.getPath()).readText();
    Tokens tokens = Tokens.of(text == null ? "" : text);
    for (int i = 0; i < tokens.size(); i++) {
      if (tokens.at(i).is("minimum_zig_version")) {
        return tokens.at(i + 2).value();
      }
    }
    return "";
  }

  private static @Nullable ZigVersion oldestThatMeets(String minimum) {
    Matcher minor = MINOR.matcher(minimum);
    if (minor.lookingAt()) {
      for (ZigVersion version : ZigVersion.values()) {
        if (version.minor() >= Integer.parseInt(minor.group(1))) {
          return version;
        }
      }
    }
    return null;
  }
}
