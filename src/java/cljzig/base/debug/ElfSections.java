package cljzig.base.debug;

import cljzig.base.elf.Elf;
import java.nio.ByteBuffer;

/** The sections and functions of an ELF library. */
record ElfSections(Elf file) implements Sections {
  @Override
  public byte[] named(String name) {
    ByteBuffer section = file.section(name).orElseGet(() -> ByteBuffer.allocate(0));
    byte[] copy = new byte[section.limit()];
    section.get(0, copy);
    return copy;
  }

  AddressMap<String> functions() {
    AddressMap<String> names = new AddressMap<>();
    for (Elf.Symbol symbol : file.symbols()) {
      if (symbol.isFunction()) {
        names.put(Range.ofLength(symbol.address(), symbol.size()), symbol.name());
      }
    }
    return names;
  }
}
