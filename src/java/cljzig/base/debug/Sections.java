package cljzig.base.debug;

/** The sections of a file, by the names that they have in ELF. */
interface Sections {
  /** A copy of the section's bytes, of which there are none if the file lacks it. */
  byte[] named(String name) throws UnreadableException;
}
