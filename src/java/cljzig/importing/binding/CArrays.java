package cljzig.importing.binding;

import static cljzig.importing.binding.TypeMapper.form;

import cljzig.importing.reflect.Header;
import cljzig.importing.reflect.ZigType;
import cljzig.importing.reflect.ZigType.Pointer;
import cljzig.model.type.Names;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** The parameters of a C function that are given whole arrays, and the shim that checks them. */
final class CArrays {
  private final Header.Callee callee;
  private final TypeMapper forms;
  private final boolean inPlaceOfOuts;

  /** By position, the fewest elements that will do. */
  private final Map<Integer, Long> lengths = new HashMap<>();

  /** The positions of arrays of pointers. */
  private final Set<Integer> terminated = new HashSet<>();

  /** {@code inPlaceOfOuts} says how to take a {@code T **}, which may be either. */
  CArrays(Header.Callee callee, TypeMapper forms, boolean inPlaceOfOuts) {
    this.callee = callee;
    this.forms = forms;
    this.inPlaceOfOuts = inPlaceOfOuts;
  }

  /** Null if the parameter at that index is not taken as an array. */
  @Nullable Object formOf(int index, ZigType type, TypePosition place) {
    if (!(type instanceof Pointer pointer) || forms.isHandle(pointer)) {
      return null;
    }
    Long length = callee.arrays().get(index);
    Object slice =
        pointer.target().present() instanceof Pointer inner
            ? pointers(inner, length != null || pointer.constant() || inPlaceOfOuts, place)
            : elements(pointer, length == null ? Header.ANY_LENGTH : length, place);
    if (slice == null) {
      return null;
    }
    lengths.put(index, length == null ? Header.ANY_LENGTH : length);
    if (pointer.target().present() instanceof Pointer) {
      terminated.add(index);
    }
    return form("nilable", slice);
  }

  /** Null if no parameter needs one. {@code names} are those of all the parameters. */
  @Nullable Shim shim(String function, String name, List<String> names) {
    if (lengths.isEmpty()) {
      return null;
    }
    StringJoiner parameters = new StringJoiner(", ");
    StringJoiner arguments = new StringJoiner(", ");
    StringBuilder statements = new StringBuilder();
    for (int i = 0; i < names.size(); i++) {
      String argument = "__" + i;
      Long length = lengths.get(i);
      String declared = "__rt.fit.Parameter(@TypeOf(%s), %d, void)".formatted(function, i);
      parameters.add(argument + ": " + (length == null ? declared : "anytype"));
      if (length != null && length != Header.ANY_LENGTH) {
        statements.append(
            "    __rt.c.requireLength(%d, %s, %s);\n"
                .formatted(length, Names.literal(names.get(i)), argument));
      }
      if (terminated.contains(i)) {
        statements.append(
            "    const %1$s_copy = __rt.c.terminated(%1$s);\n    defer __rt.c.free(%1$s_copy);\n"
                .formatted(argument));
        argument = "@ptrCast(" + argument + "_copy)";
      } else if (length != null) {
        argument = "__rt.respell.to(" + declared + ", " + argument + ")";
      }
      arguments.add(argument);
    }
    String own = name + (inPlaceOfOuts ? "_of_arrays" : "");
    return new Shim(
        own,
        "fn %1$s(%2$s) __rt.reflect.Returned(@TypeOf(%3$s)) {\n%4$s    return %3$s(%5$s);\n}"
            .formatted(Names.identifier(own), parameters, function, statements, arguments));
  }

  private @Nullable Object pointers(Pointer element, boolean isArray, TypePosition place) {
    if (!isArray || !(element.terminated() || forms.isHandle(element))) {
      return null;
    }
    Object pointer =
        element.terminated()
            ? TypeMapper.C_STRING
            : form("handle", ((List<?>) forms.handle(element, place)).getLast());
    return TypeMapper.indirect("slice", true, form("nilable", pointer));
  }

  /** Text ends at its NUL, and an array of one struct is how C passes that by reference. */
  private @Nullable Object elements(Pointer pointer, long length, TypePosition place) {
    ZigType element = pointer.target();
    boolean single = length == 1 && element instanceof ZigType.Named;
    boolean rows = element instanceof ZigType.Array && pointer.constant();
    if ((length == Header.ANY_LENGTH && !rows)
        || single
        || (pointer.terminated() && pointer.constant())) {
      return null;
    }
    return CPointerMapper.takesBytes(pointer)
        ? TypeMapper.STRING
        : TypeMapper.indirect("slice", pointer.constant(), forms.of(element, place.element()));
  }
}
