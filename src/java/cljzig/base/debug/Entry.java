package cljzig.base.debug;

import java.util.Map;

/** A debugging information entry: a tag, and the attributes that are numbers or offsets. */
record Entry(long tag, Map<Long, Long> attributes) {
  static final long TAG_INLINED_SUBROUTINE = 0x1d;

  static final long AT_STMT_LIST = 0x10;
  static final long AT_LOW_PC = 0x11;
  static final long AT_HIGH_PC = 0x12;
  static final long AT_COMP_DIR = 0x1b;
  static final long AT_RANGES = 0x55;
  static final long AT_CALL_COLUMN = 0x57;
  static final long AT_CALL_FILE = 0x58;
  static final long AT_CALL_LINE = 0x59;

  boolean has(long attribute) {
    return attributes.containsKey(attribute);
  }

  /** The attribute's value, or 0 if it is absent. */
  long get(long attribute) {
    return attributes.getOrDefault(attribute, 0L);
  }
}
