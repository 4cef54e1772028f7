package cljzig.building.codegen;

import cljzig.model.analysis.Body;
import cljzig.model.analysis.Reachability;
import cljzig.model.signature.Spec;
import cljzig.model.syntax.Fragment;
import cljzig.model.syntax.Token;
import cljzig.model.syntax.Tokens;
import cljzig.model.type.Names;
import cljzig.model.type.Type;
import cljzig.model.type.Types;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Gives an {@code [:fn ..]} the calling convention of the parameter that it is passed straight to,
 * so that C can take it. This finds that parameter, and Zig says what it wants.
 */
record CallbackConventions(Body body, Reachability reach) {

  Spec adopt(Spec spec) {
    List<Spec.Parameter> parameters = new ArrayList<>();
    for (Spec.Parameter p : spec.parameters()) {
      Type type = p.type();
      if (Types.present(type) instanceof Type.Callback callback
          && callback.convention() == null
          && callback.suitsC()) {
        String convention = wanted(Names.plain(p.binding()), parameters.size());
        Type adopted = callback.withConvention(convention);
        type = type instanceof Type.Nilable ? new Type.Nilable(adopted) : adopted;
      }
      parameters.add(new Spec.Parameter(p.binding(), p.form(), type, p.source()));
    }
    return spec.withParameters(parameters);
  }

  private @Nullable String wanted(String name, int position) {
    if (body instanceof Body.File file) {
      return of(file.entry(), position);
    }
    Tokens tokens = body.source().tokens();
    for (int open = 0; open < tokens.size(); open++) {
      String function = tokens.at(open).is("(") ? calledAt(tokens, open) : null;
      int index =
          function == null ? -1 : indexOf(name, tokens.slice(open + 1, tokens.closing(open)));
      if (function != null && index >= 0) {
        return of(function, index);
      }
    }
    return null;
  }

  private static String of(String function, int index) {
    return "__rt.fit.conventionOf(@TypeOf(" + ZigTypes.path(function) + "), " + index + ")";
  }

  /** A function of the top level, or of an import there. No other can be named outside the body. */
  private @Nullable String calledAt(Tokens tokens, int open) {
    boolean member = tokens.at(open - 2).is(".");
    int first = member ? open - 3 : open - 1;
    Fragment declaration = reach.texts().get(tokens.at(first).value());
    if (declaration == null || !tokens.at(first).isName() || tokens.at(first - 1).is(".")) {
      return null;
    }
    if (!member) {
      return declaration.declares("fn") ? declaration.name() : null;
    }
    return declaration.isImport() && tokens.at(open - 1).isName()
        ? declaration.name() + "." + tokens.at(open - 1).value()
        : null;
  }

  /** Which of the arguments is that name, alone or in a {@code @ptrCast}. */
  private static int indexOf(String name, Tokens arguments) {
    int index = 0;
    for (int start = 0, end; start < arguments.size(); start = end + 1, index++) {
      end = start;
      while (end < arguments.size() && !arguments.at(end).is(",")) {
        end = arguments.closing(end) + 1;
      }
      boolean cast = arguments.at(start).is("@ptrCast");
      Token subject = arguments.at(cast ? start + 2 : start);
      if (end - start == (cast ? 4 : 1) && subject.isName() && subject.value().equals(name)) {
        return index;
      }
    }
    return -1;
  }
}
