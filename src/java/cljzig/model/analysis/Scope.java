package cljzig.model.analysis;

import cljzig.model.syntax.Fragment;
import cljzig.model.type.Type;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The declarations that a function can reach, by Zig name. A name is text or a type, not both. */
public interface Scope {
  @Nullable Fragment text(String name);

  Type.@Nullable Declared type(String name);

  /** Of all that its own namespace declares. */
  Set<String> names();

  /** The exports and comptime blocks, which nothing names. */
  List<Fragment> ambient();
}
