package cljzig.defining.forms;

import cljzig.base.data.Data;
import cljzig.building.toolchain.Toolchain;
import cljzig.model.options.Options;
import cljzig.model.options.ZigVersion;
import clojure.lang.IPersistentMap;
import org.jspecify.annotations.Nullable;

/** {@code clj-zig/toolchain}. A baked jar may require that namespace, and needs no toolchain. */
public final class ToolchainCommand {
  private ToolchainCommand() {}

  public static IPersistentMap describe(@Nullable Object version) {
    Toolchain zig = Toolchain.get(ZigVersion.of(Options.of(Data.map("zig/version", version))));
    return Data.map("zig", zig.executable().toString(), "version", zig.version());
  }
}
