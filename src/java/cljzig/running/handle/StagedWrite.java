package cljzig.running.handle;

import cljzig.running.codec.ConversionException;
import cljzig.running.memory.Memory;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One change to a native value. Nothing is stored until all of it has been checked. */
final class StagedWrite {
  private final @Nullable Owner owner;
  private final List<Runnable> stores = new ArrayList<>();
  private final List<Runnable> releases = new ArrayList<>(0);
  private final List<NativeHandle> inUse = new ArrayList<>(0);

  private final List<Owner> held = new ArrayList<>(0);

  private StagedWrite(@Nullable Owner owner) {
    this.owner = owner;
  }

  /** The caller must be using the value that {@code owner} owns. */
  static void apply(@Nullable Owner owner, Consumer<StagedWrite> change) {
    StagedWrite edit = new StagedWrite(owner);
    try {
      change.accept(edit);
      edit.stores.forEach(Runnable::run);
      if (owner != null) {
        edit.releases.forEach(owner::attach);
      }
    } catch (RuntimeException | Error failure) {
      edit.releases.forEach(Runnable::run);
      throw failure;
    } finally {
      edit.inUse.reversed().forEach(NativeHandle::leave);
      edit.held.forEach(Owner::release);
    }
  }

  void later(Runnable store) {
    stores.add(store);
  }

  /** Has {@code release} run when the value ends, or at once if the edit is refused. */
  void own(Runnable release) {
    releases.add(release);
    if (owner == null) {
      throw new ConversionException(
          "needs-keep",
          "would have to live as long as memory that Clojure does not own. Give a zig/keep value,"
              + " and close that once native code is done with it");
    }
  }

  void clear(long address, long bytes) {
    later(() -> Memory.ALL.asSlice(address, bytes).fill((byte) 0));
  }

  /** Makes the value at {@code address} as a new one is. */
  void reset(Pointee type, long address) {
    clear(address, type.type().size());
    type.accessor().putDefaults(address, this);
  }

  /** Copies a value as C's assignment does: its pointers are not followed, but kept good. */
  void copy(NativeHandle source, long address, long bytes) {
    use(source);
    source.requireRoom(1, bytes);
    later(() -> MemorySegment.copy(Memory.ALL, source.address, Memory.ALL, address, bytes));
    for (long at = 0; owner != null && at + Long.BYTES <= bytes; at += Long.BYTES) {
      Block block = Block.at(Memory.word(source.address + at));
      if (block != null && block.owner.hold()) {
        held.add(block.owner);
        link(address + at, block);
      }
    }
  }

  /** Memory of ours stays allocated while the pointer at {@code slot} leads to it. */
  void point(long slot, @Nullable NativeHandle target) {
    if (target != null) {
      use(target);
    }
    long address = target == null ? 0 : target.address;
    Block block = target == null ? null : Pointers.blockOf(target);
    later(() -> Memory.setWord(slot, address));
    link(slot, block);
  }

  private void link(long slot, @Nullable Block block) {
    later(
        () -> {
          if (owner != null) {
            if (block != null) {
              block.retain();
            }
            owner.link(slot, block);
          }
        });
  }

  /** The value keeps the memory reachable, which is all that a direct buffer needs. */
  void pointInto(long slot, MemorySegment memory) {
    point(slot, null);
    if (owner != null) {
      own(new Untyped.Reachable(memory)::letGo);
    }
    later(() -> Memory.setWord(slot, memory.address()));
  }

  void pointToCopy(long slot, Pointee element, ElementCopier.Source source) {
    Block block = new Block(source.count() * ElementCopier.stride(element), element.type());
    own(block.owner::close);
    new ArrayAccessor(element, source.count()).putDefaults(block.address, this);
    source.put(block.address, this);
    point(slot, null);
    later(() -> Memory.setWord(slot, block.address));
  }

  private void use(NativeHandle handle) {
    handle.enter();
    inUse.add(handle);
  }
}
