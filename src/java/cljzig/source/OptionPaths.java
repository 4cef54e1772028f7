package cljzig.source;

import cljzig.contract.Data;
import cljzig.contract.Options;
import clojure.lang.IPersistentMap;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Makes the paths in options absolute, while it is still known which file gave them. */
public final class OptionPaths {
  private OptionPaths() {}

  public static Options absolute(Options options, Site site) {
    Options result = options;
    for (String key : Options.PATHS) {
      List<String> paths = new ArrayList<>();
      for (String path : options.texts(key)) {
        paths.add(site.absolute(path));
      }
      result = options.isSet(key) ? result.with(key, Data.vectorOf(paths)) : result;
    }
    if (options.get("zig/modules") instanceof IPersistentMap modules) {
      for (Map.Entry<?, ?> module : Data.entries(modules)) {
        Object path = Data.get(module.getValue(), "path");
        String absolute = path == null ? null : site.absolute(path.toString());
        modules =
            modules.assoc(
                module.getKey(), Data.assoc((IPersistentMap) module.getValue(), "path", absolute));
      }
      result = result.with("zig/modules", modules);
    }
    return result;
  }
}
