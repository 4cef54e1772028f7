package cljzig.base.debug;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Decodes a unit's entries, each of which starts with a code that stands for its shape. */
final class Abbreviations {
  /**
   * @param implicit the value, if the shape holds it and the entry does not
   */
  private record Field(long attribute, int form, @Nullable Value implicit) {}

  private record Shape(long tag, List<Field> fields) {}

  private final Map<Long, Shape> shapes = new HashMap<>();

  Abbreviations(Cursor table) throws UnreadableException {
    shapes.put(0L, new Shape(0, List.of())); // The empty entry that ends a list of children.
    for (long code = table.uleb128(); code != 0; code = table.uleb128()) {
      long tag = table.uleb128();
      table.skip(1); // Whether it has children.
      shapes.put(code, new Shape(tag, readFields(table)));
    }
  }

  Entry readEntry(Cursor in) throws UnreadableException {
    Shape shape = shapes.get(in.uleb128());
    if (shape == null) {
      throw new UnreadableException("Unknown abbreviation");
    }
    Map<Long, Value> attributes = new HashMap<>();
    for (Field field : shape.fields()) {
      Value implicit = field.implicit();
      attributes.put(field.attribute(), implicit != null ? implicit : Value.read(in, field.form()));
    }
    return new Entry(shape.tag(), attributes);
  }

  private static List<Field> readFields(Cursor table) throws UnreadableException {
    List<Field> fields = new ArrayList<>();
    while (true) {
      long attribute = table.uleb128();
      int form = (int) table.uleb128();
      if (attribute == 0) {
        return fields;
      }
      fields.add(
          new Field(
              attribute, form, form == Value.IMPLICIT_CONST ? Value.plain(table.sleb128()) : null));
    }
  }
}
