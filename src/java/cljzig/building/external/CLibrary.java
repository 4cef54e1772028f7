package cljzig.building.external;

import static java.nio.charset.StandardCharsets.UTF_8;

import cljzig.base.data.Digest;
import cljzig.base.host.Notices;
import cljzig.base.loader.SharedLibraries;
import cljzig.building.cache.Cache;
import cljzig.building.compiler.Target;
import cljzig.building.toolchain.Toolchain;
import cljzig.model.options.ZigVersion;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;

/**
 * C code as a shared library of its own. Every build that has the same code links to the same
 * library, so there is one instance of its variables, which outlives edits to Zig.
 */
final class CLibrary {
  /** {@code rebind.zig} knows the library by this. */
  private static final String PREFIX = "libclj_zig_c_";

  private static final String REBIND = "rebind.zig";
  private static final String IMPORTS = "imports.lib";
  private static final String REBIND_OBJECT = "rebind.o";

  /** The cache comes first, as it needs no Zig. */
  private static final List<Function<CLibrary, Optional<Path>>> WAYS =
      List.of(CLibrary::find, CLibrary::linkOnce);

  /** The keys of the libraries that are loaded. */
  private static final Set<String> LOADED = ConcurrentHashMap.newKeySet();

  /** The origins of their parts. */
  private static final Set<String> ORIGINS = ConcurrentHashMap.newKeySet();

  /** The keys of those that would not link. */
  private static final Set<String> UNLINKABLE = ConcurrentHashMap.newKeySet();

  private final CCode code;
  private final Target target;
  private final ZigVersion version;
  private final Cache cache = new Cache();

  /** Its one checked file holds the digest of the library, whose name the loader dictates. */
  private final Cache.Entry entry;

  private String complaint = "";

  private CLibrary(CCode code, Target target, ZigVersion version) {
    this.code = code;
    this.version = version;
    this.target = target;
    Digest digest = new Digest().add(version.toString()).add(target.fingerprint());
    code.parts().forEach(part -> digest.add(part.origin()));
    entry = new Cache.Entry("c", code.addTo(digest).add(Workspace.resource(REBIND)).key(), "txt");
  }

  /** The flags that link a build to that code. */
  static List<String> linkFlags(CCode code, Target local, ZigVersion version) {
    Target target = local.triple() == null ? Target.local(null) : local;
    // Without what it does not need, so that functions which link more still share it.
    CLibrary alone = new CLibrary(new CCode(code.parts(), List.of(), cpp(code)), target, version);
    CLibrary whole = new CLibrary(code, target, version);
    for (Function<CLibrary, Optional<Path>> way : WAYS) {
      for (CLibrary candidate : List.of(alone, whole)) {
        Optional<Path> library = way.apply(candidate);
        if (library.isPresent()) {
          return candidate.use(library.get(), code);
        }
      }
    }
    String complaint = whole.complaint.isEmpty() ? alone.complaint : whole.complaint;
    if (!complaint.isEmpty()) {
      Notices.say(
          "%s cannot be a library of its own (%s), so each build has its own copy of its variables."
              .formatted(describe(code.parts()), complaint));
    }
    return code.linkedIn();
  }

  private static List<String> cpp(CCode code) {
    return code.libraries().stream().filter(flag -> flag.endsWith("c++")).distinct().toList();
  }

  private String fileName() {
    return PREFIX + entry.key() + "." + target.extension();
  }

  private boolean isElf() {
    return target.extension().equals("so");
  }

  private boolean isDll() {
    return target.extension().equals("dll");
  }

  private Optional<Path> find() {
    Path record = cache.find(entry);
    try {
      String digest = record == null ? "" : Files.readString(record);
      return Optional.ofNullable(record)
          .map(file -> file.resolveSibling(fileName()))
          .filter(library -> FileSummary.of(library).digest().equals(digest));
    } catch (IOException _) {
      return Optional.empty();
    }
  }

  private List<String> use(Path library, CCode all) {
    if (target.triple() == null) {
      load(library);
    }
    List<String> flags = new ArrayList<>();
    if (isDll()) {
      flags.add(library.resolveSibling(IMPORTS).toString());
    } else {
      flags.addAll(List.of(library.toString(), "-rpath", library.resolveSibling("").toString()));
    }
    if (isElf()) {
      flags.addAll(List.of(library.resolveSibling(REBIND_OBJECT).toString(), "-z", "norelro"));
    }
    flags.addAll(all.libraryFlags());
    flags.removeAll(cpp(all));
    return flags;
  }

  /** Windows has no other way to be told where a library's own libraries are. */
  private void load(Path library) {
    SharedLibraries.open(library.toString(), code.folders());
    if (LOADED.add(entry.key())) {
      List<CCode.Part> again =
          code.parts().stream().filter(part -> !ORIGINS.add(part.origin())).toList();
      if (!again.isEmpty()) {
        Notices.say(
            "The variables of %s start again, as the C code or its options have changed."
                    .formatted(describe(again))
                + " Open its handles anew.");
      }
    }
  }

  private Optional<Path> linkOnce() {
    return UNLINKABLE.contains(entry.key())
        ? Optional.empty()
        : cache.exclusively(entry, () -> find().or(() -> Workspace.inNewFolder(cache, this::link)));
  }

  private Optional<Path> link(Path folder) throws IOException {
    List<String> arguments = new ArrayList<>(List.of("cc", "-shared", "-O2", "-o", fileName()));
    arguments.addAll(target.arguments(version));
    arguments.addAll(formatFlags());
    arguments.add("-Wl,--whole-archive");
    for (CCode.Part part : code.parts()) {
      String copy =
          arguments.size() + (part.file().toString().matches(".*\\.(a|lib)") ? ".a" : ".o");
      byte[] bytes = Files.readAllBytes(part.file());
      if (StaticCode.makeShareable(bytes)) {
        Files.write(folder.resolve(copy), bytes);
        arguments.add(copy);
      } else {
        arguments.add(part.file().toString());
      }
    }
    arguments.add("-Wl,--no-whole-archive");
    arguments.addAll(code.libraryFlagsOfCc());
    if (!code.libraries().equals(cpp(code))) {
      target.libraryFolders().forEach(each -> arguments.addAll(List.of("-L", each)));
    }
    Toolchain.Result result =
        Workspace.zig(version, arguments, folder, "linking " + describe(code.parts()));
    if (result.exitCode() == 0 && isElf()) {
      result = compileRebind(folder);
    }
    if (Cache.wasCleaned(folder)) {
      throw new IOException("the cache was cleaned meanwhile");
    }
    if (result.exitCode() != 0) {
      UNLINKABLE.add(entry.key());
      complaint = result.stderr().lines().findFirst().orElse("").replaceFirst(".*error: ", "");
      return Optional.empty();
    }
    return Optional.of(publish(folder));
  }

  /** Each makes a missing symbol an error now, and the library's calls to itself stay inside it. */
  private List<String> formatFlags() {
    if (isDll()) {
      return List.of("-Wl,--export-all-symbols", "-Wl,--out-implib," + IMPORTS);
    }
    return isElf()
        ? List.of("-Wl,-soname," + fileName(), "-Wl,-z,defs", "-Wl,-Bsymbolic")
        : List.of("-Wl,-install_name,@rpath/" + fileName());
  }

  private Toolchain.Result compileRebind(Path folder) throws IOException {
    Files.write(folder.resolve(REBIND), Workspace.resource(REBIND));
    List<String> arguments =
        new ArrayList<>(List.of("build-obj", REBIND, "-OReleaseSmall", "-fPIC", "-lc"));
    arguments.addAll(target.arguments(version));
    arguments.addAll(List.of("--cache-dir", "cache", "-femit-bin=" + REBIND_OBJECT));
    return Workspace.zig(version, arguments, folder, "linking " + describe(code.parts()));
  }

  private Path publish(Path folder) throws IOException {
    for (String companion : List.of(IMPORTS, REBIND_OBJECT)) {
      if (Files.exists(folder.resolve(companion))) {
        cache.publishAs(entry, companion, Files.readAllBytes(folder.resolve(companion)));
      }
    }
    byte[] bytes = Files.readAllBytes(folder.resolve(fileName()));
    Path library = cache.publishAs(entry, fileName(), bytes);
    cache.publish(entry, Digest.ofBytes(bytes).getBytes(UTF_8));
    return library;
  }

  private static String describe(List<CCode.Part> parts) {
    String first = parts.getFirst().origin().replaceFirst(".*[/\\\\]", "");
    return parts.size() == 1 ? first : first + " and " + (parts.size() - 1) + " more";
  }
}
