package cljzig.building.codegen;

import cljzig.model.analysis.Body;
import cljzig.model.analysis.Reachability;
import cljzig.model.signature.Spec;
import cljzig.model.syntax.HeaderImports;
import cljzig.model.syntax.Tokens;
import cljzig.model.type.Names;
import cljzig.model.type.Type;
import cljzig.model.type.Types;
import java.util.List;
import java.util.stream.Stream;

/**
 * Tells whether C can be what calls a callback. Zig and C pass some structs in different places
 * under one convention, so the callback has to expect them as its caller passes them.
 */
record CallbackCallers(Spec spec, Body body, Reachability reach) {
  private static final List<String> OPTIONS_WITH_C = List.of("c/sources", "c/link", "zig/packages");

  boolean mayBeC(Type.Callback callback) {
    return reachesC() && !isOnlyCalledByBody(callback);
  }

  private boolean reachesC() {
    return OPTIONS_WITH_C.stream().anyMatch(spec.options()::isSet)
        || Stream.concat(
                Stream.of(body.source().tokens()),
                reach.texts().values().stream().map(text -> text.tokens()))
            .anyMatch(CallbackCallers::declaresC);
  }

  private static boolean declaresC(Tokens tokens) {
    for (int i = 0; i < tokens.size(); i++) {
      if (tokens.at(i).is("extern") && (tokens.at(i + 1).is("fn") || tokens.at(i + 2).is("fn"))) {
        return true;
      }
    }
    return !HeaderImports.headersIn(tokens).isEmpty();
  }

  /** Zig lets nothing shadow a parameter, so each use of its name is a use of it. */
  private boolean isOnlyCalledByBody(Type.Callback callback) {
    Tokens tokens = body.source().tokens();
    for (Spec.Parameter parameter : spec.parameters()) {
      String name = Names.plain(parameter.binding());
      for (int i = 0; Types.present(parameter.type()).equals(callback) && i < tokens.size(); i++) {
        boolean use = tokens.at(i).isName() && tokens.at(i).value().equals(name);
        if (use && !tokens.at(i - 1).is(".") && !tokens.at(i + 1).is("(")) {
          return false;
        }
      }
    }
    return body instanceof Body.Inline;
  }
}
