package cljzig.building.compiler;

import cljzig.building.toolchain.Toolchain;
import java.util.ArrayList;
import java.util.List;

/**
 * What turns a program into machine code. The program is the same under each: its checks, its
 * {@code builtin.mode}, and all that {@code std} makes of that.
 */
enum BackEnd {
  /** Also for {@code Debug}, where Zig would choose its own. */
  LLVM,

  /** Zig's own code generator and linker. Their ELF for x86-64 is all that is mature. */
  OWN,

  /** LLVM takes its effort from the root module, which holds only our runtime. */
  UNOPTIMIZED_LLVM;

  static BackEnd of(Recipe recipe) {
    return !recipe.quick() ? LLVM : recipe.target().hasOwnBackEnd() ? OWN : UNOPTIMIZED_LLVM;
  }

  /** The arguments that choose it, and that declare the root module. */
  List<String> arguments(Recipe recipe, String root, Toolchain zig) {
    // The guard's frames are per thread, whatever the user's code says of itself.
    List<String> flags =
        recipe.moduleFlags().stream().filter(flag -> !flag.equals("-fsingle-threaded")).toList();
    List<String> arguments = new ArrayList<>(flags);
    arguments.addAll(this == OWN ? List.of("-fno-llvm", "-fno-lld") : List.of("-fllvm"));
    if (this != UNOPTIMIZED_LLVM) {
      arguments.add("-Mroot=" + root);
      return arguments;
    }
    arguments.addAll(List.of("-ODebug", "-fno-error-tracing", "-fno-valgrind", "-fno-ubsan-rt"));
    // Unless it is declared, std has the root's mode.
    arguments.addAll(List.of("--dep", "std", "-Mroot=" + root));
    arguments.addAll(flags);
    arguments.add("-Mstd=" + zig.standardLibrary().resolve("std.zig"));
    return arguments;
  }
}
