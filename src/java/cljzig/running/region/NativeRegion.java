package cljzig.running.region;

import cljzig.running.memory.CCalls;
import cljzig.running.memory.Memory;
import java.util.ArrayList;
import java.util.List;

/** A {@code Region} of {@code region.zig}. */
record NativeRegion(long address) {
  private static final int DEBT = 0;
  private static final int SERIAL = 8;
  private static final int RETIRED = 16;
  private static final int FLOOR = 24;
  private static final int ROW = 3 * Long.BYTES;

  static NativeRegion create() {
    return new NativeRegion(RegionService.requireMemory(RegionService.CREATE.call(0)));
  }

  long debt() {
    return Memory.word(address + DEBT);
  }

  /** That of the next block. */
  long serial() {
    return Memory.word(address + SERIAL);
  }

  /** What has been allocated may now be known to any handle. */
  void endCall() {
    Memory.setWord(address + FLOOR, serial());
  }

  long retired() {
    return Memory.word(address + RETIRED);
  }

  List<Allocation> liveSince(long serial) {
    return list(false, serial, Long.MAX_VALUE);
  }

  /** The latest of those that are freed and held back. */
  List<Allocation> freed(long most) {
    return list(true, 0, most);
  }

  void absorb(NativeRegion other) {
    RegionService.ABSORB.call(address, other.address, 0);
  }

  void shareCopies() {
    RegionService.SHARE_COPIES.call(address);
  }

  void sweep(List<Allocation> garbage) {
    long addresses = CCalls.malloc((garbage.size() + 1L) * Long.BYTES);
    for (int i = 0; i < garbage.size(); i++) {
      Memory.setWord(addresses + (long) i * Long.BYTES, garbage.get(i).address());
    }
    RegionService.SWEEP.call(address, addresses, garbage.size());
    CCalls.free(addresses);
  }

  void destroy() {
    RegionService.DESTROY.call(address);
  }

  private List<Allocation> list(boolean freed, long since, long most) {
    for (long room = Math.min(most, 64); ; room = Math.min(most, room * 8)) {
      long listing = CCalls.malloc((room + 1) * ROW);
      try {
        Memory.setWord(listing, listing + ROW);
        Memory.setWord(listing + Long.BYTES, room);
        Memory.setWord(listing + 2 * Long.BYTES, since);
        long count = RegionService.LIST.call(address, listing, freed ? 1 : 0);
        if (count < room || room == most) {
          List<Allocation> blocks = new ArrayList<>();
          for (long row = 1; row <= count; row++) {
            blocks.add(Allocation.read(listing + row * ROW));
          }
          return blocks;
        }
      } finally {
        CCalls.free(listing);
      }
    }
  }
}
