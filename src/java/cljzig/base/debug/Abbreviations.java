package cljzig.base.debug;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Decodes a unit's entries, each of which starts with a code that stands for its shape. */
final class Abbreviations {
  private record Field(long attribute, int form) {}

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
    Map<Long, Long> attributes = new HashMap<>();
    for (Field field : shape.fields()) {
      attributes.put(field.attribute(), readValue(in, field.form()));
    }
    return new Entry(shape.tag(), attributes);
  }

  private static List<Field> readFields(Cursor table) throws UnreadableException {
    List<Field> fields = new ArrayList<>();
    while (true) {
      var field = new Field(table.uleb128(), (int) table.uleb128());
      if (field.attribute() == 0) {
        return fields;
      }
      fields.add(field);
    }
  }

  /** Reads one of the forms that Zig writes. Nothing here needs a block, so those read as 0. */
  static long readValue(Cursor in, int form) throws UnreadableException {
    return switch (form) {
      case 0x19 -> 1; // flag_present
      case 0x0b, 0x0c -> in.u8(); // data1, flag
      case 0x05 -> in.u16(); // data2
      case 0x06, 0x0e, 0x10, 0x13, 0x17 -> in.u32(); // data4, strp, ref_addr, ref4, sec_offset
      case 0x1f -> in.u32(); // line_strp
      case 0x01, 0x07 -> in.u64(); // addr, data8
      case 0x0d -> in.sleb128(); // sdata
      case 0x0f, 0x23 -> in.uleb128(); // udata, rnglistx
      case 0x0a -> skipBlock(in, in.u8()); // block1
      case 0x03 -> skipBlock(in, in.u16()); // block2
      case 0x09, 0x18 -> skipBlock(in, in.uleb128()); // block, exprloc
      default -> throw new UnreadableException("Unknown form " + form);
    };
  }

  private static long skipBlock(Cursor in, long length) throws UnreadableException {
    in.skip(length);
    return 0;
  }
}
