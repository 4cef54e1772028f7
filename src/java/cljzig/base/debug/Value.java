package cljzig.base.debug;

/**
 * The value of an attribute, as its form encodes it (DWARF 5, section 7.5.6).
 *
 * @param text empty, except of {@link Kind#TEXT}
 */
record Value(Kind kind, long number, String text) {
  /** What the number means. */
  enum Kind {
    /** A constant, an address, or an offset into the section that the attribute implies. */
    PLAIN,
    /** Of an entry in a table of the unit's addresses, strings or lists of ranges. */
    INDEX,
    /** The offset of another entry, from the start of the unit. */
    REFERENCE,
    /** An offset into {@code .debug_str}. */
    STRING,
    /** An offset into {@code .debug_line_str}. */
    PATH,
    TEXT
  }

  static final int IMPLICIT_CONST = 0x21;
  static final Value ABSENT = plain(0);

  static Value plain(long number) {
    return of(Kind.PLAIN, number);
  }

  /** Nothing here needs a block, so those read as 0. */
  static Value read(Cursor in, int form) throws UnreadableException {
    return switch (form) {
      case 0x19 -> plain(1); // flag_present
      case 0x0b, 0x0c -> plain(in.u8()); // data1, flag
      case 0x05 -> plain(in.u16()); // data2
      case 0x06, 0x10, 0x17 -> plain(in.u32()); // data4, ref_addr, sec_offset
      case 0x01, 0x07, 0x20 -> plain(in.u64()); // addr, data8, ref_sig8
      case 0x0d -> plain(in.sleb128()); // sdata
      case 0x0f -> plain(in.uleb128()); // udata
      case 0x13 -> of(Kind.REFERENCE, in.u32()); // ref4
      case 0x0e -> of(Kind.STRING, in.u32()); // strp
      case 0x1f -> of(Kind.PATH, in.u32()); // line_strp
      case 0x08 -> new Value(Kind.TEXT, 0, in.string()); // string
      case 0x1a, 0x1b, 0x22, 0x23 -> of(Kind.INDEX, in.uleb128()); // strx, addrx, *listx
      case 0x25 -> of(Kind.INDEX, in.u8()); // strx1
      case 0x26 -> of(Kind.INDEX, in.u16()); // strx2
      case 0x27 -> of(Kind.INDEX, in.u16() | in.u8() << 16); // strx3
      case 0x0a -> skip(in, in.u8()); // block1
      case 0x03 -> skip(in, in.u16()); // block2
      case 0x09, 0x18 -> skip(in, in.uleb128()); // block, exprloc
      case 0x1e -> skip(in, 16); // data16
      default -> throw new UnreadableException("Unknown form " + form);
    };
  }

  private static Value of(Kind kind, long number) {
    return new Value(kind, number, "");
  }

  private static Value skip(Cursor in, long length) throws UnreadableException {
    in.skip(length);
    return ABSENT;
  }
}
