package cljzig.importing.binding;

import cljzig.model.type.Scalar;
import cljzig.model.type.TypeForm;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Questions about the type forms of a finished signature. */
final class Forms {
  private static final Set<String> MARKS = Set.of("optional", "nilable", "owned", "borrowed");

  private Forms() {}

  /** Without what says that it may be nil, or who frees it. */
  static TypeForm bare(TypeForm form) {
    return MARKS.contains(form.kind()) ? bare(form.parts().getFirst()) : form;
  }

  static boolean isInteger(TypeForm form) {
    return form instanceof TypeForm.OfScalar(Scalar scalar) && scalar.isInteger();
  }

  /** The name of the type that a handle or a pointer leads to, or null for any other form. */
  static @Nullable String pointee(TypeForm form) {
    TypeForm bare = bare(form);
    return bare.kind().equals("handle") || bare.kind().equals("ptr")
        ? bare.parts().getFirst().text()
        : null;
  }
}
