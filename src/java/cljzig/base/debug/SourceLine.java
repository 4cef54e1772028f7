package cljzig.base.debug;

/** A position in a source file. Lines and columns count from 1; 0 means that there is none. */
public record SourceLine(String file, int line, int column) {}
