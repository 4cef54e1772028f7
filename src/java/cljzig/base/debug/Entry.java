package cljzig.base.debug;

import java.util.Map;

/** A debugging information entry. */
record Entry(long tag, Map<Long, Value> attributes) {
  static final long TAG_INLINED_SUBROUTINE = 0x1d;
  static final long TAG_SUBPROGRAM = 0x2e;

  static final long AT_NAME = 0x03;
  static final long AT_STMT_LIST = 0x10;
  static final long AT_LOW_PC = 0x11;
  static final long AT_HIGH_PC = 0x12;
  static final long AT_COMP_DIR = 0x1b;
  static final long AT_ABSTRACT_ORIGIN = 0x31;
  static final long AT_SPECIFICATION = 0x47;
  static final long AT_RANGES = 0x55;
  static final long AT_CALL_COLUMN = 0x57;
  static final long AT_CALL_FILE = 0x58;
  static final long AT_CALL_LINE = 0x59;
  static final long AT_STR_OFFSETS_BASE = 0x72;
  static final long AT_ADDR_BASE = 0x73;
  static final long AT_RNGLISTS_BASE = 0x74;

  boolean has(long attribute) {
    return attributes.containsKey(attribute);
  }

  Value value(long attribute) {
    return attributes.getOrDefault(attribute, Value.ABSENT);
  }

  /** The attribute's number, or 0 if it is absent. */
  long get(long attribute) {
    return value(attribute).number();
  }
}
