package cljzig.running.callback;

import cljzig.base.host.Host;
import cljzig.running.memory.Memory;
import java.lang.foreign.Arena;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * A page of function pointers. Each stub goes to one entry and tells it its own address, so the
 * same page serves wherever it is mapped. Its header is the {@code Page} of {@code stub.zig}.
 */
final class StubPage {
  static final int BYTES = 4096;
  static final int STUB_BYTES = 8;

  private static final int ENTRY = 8;
  private static final int MISUSE = 32;
  private static final int HEADER_BYTES = 40;

  static final int STUBS = (BYTES - HEADER_BYTES) / STUB_BYTES;

  private StubPage() {}

  /** {@code misuse} is the message for a call of a stub that has no function. */
  static byte[] of(long entry, long upcall, String misuse) {
    boolean arm = Host.arch().equals("aarch64");
    ByteBuffer page = ByteBuffer.allocate(BYTES).order(ByteOrder.LITTLE_ENDIAN);
    if (arm) {
      page.putInt(0x58000050); // ldr x16, entry
      page.putInt(0xd61f0200); // br x16
    }
    page.position(ENTRY).putLong(entry).putLong(upcall).putLong(UpcallGate.ADDRESS);
    page.putLong(Arena.global().allocateFrom(misuse).address());
    while (page.hasRemaining()) {
      if (arm) {
        page.putInt(0x10000011); // adr x17, .
        page.putInt(0x14000000 | (-page.position() / 4 & 0x3ffffff)); // b page
      } else {
        page.putShort((short) 0x15ff).putInt(ENTRY - (page.position() + 4)); // call *entry(%rip)
        page.put((byte) 0xc3).put((byte) 0xcc); // ret; int3
      }
    }
    return page.array();
  }

  /** The offset of a stub, counting through consecutive pages. */
  static long offsetOf(int stub) {
    return (long) (stub / STUBS) * BYTES + HEADER_BYTES + (long) (stub % STUBS) * STUB_BYTES;
  }

  static String misuseOf(long pointer) {
    return Memory.terminatedString(Memory.word((pointer & -BYTES) + MISUSE));
  }
}
