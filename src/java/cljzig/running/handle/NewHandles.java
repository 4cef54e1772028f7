package cljzig.running.handle;

import cljzig.model.layout.Layouts;
import cljzig.model.type.Composite;
import cljzig.model.type.Type;
import cljzig.model.type.Types;
import cljzig.running.codec.ConversionException;
import cljzig.running.library.Callee;
import cljzig.running.memory.Bits;
import cljzig.running.memory.CallMemory;
import cljzig.running.memory.Memory;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Finds the owned handles that a result brings, so that they can be closed if nobody gets it. A
 * reader stops at the first thing that is wrong; this goes around whatever is.
 */
public final class NewHandles {
  private record Slot(Type type, long address) {}

  private final Type result;

  /** Of each type that holds an owned handle, and of no other. */
  private final IdentityHashMap<Type, Layouts.Layout> holders = new IdentityHashMap<>();

  private final IdentityHashMap<Type, HandleCodec> codecs = new IdentityHashMap<>();

  private NewHandles(Type result) {
    this.result = result;
  }

  /** Null if a value of the type holds no owned handle. */
  public static @Nullable NewHandles of(Type result, Callee callee, Layouts layouts) {
    if (!holdsOne(result)) {
      return null;
    }
    NewHandles found = new NewHandles(result);
    for (Type type : Types.reachable(List.of(result))) {
      if (holdsOne(type)) {
        found.holders.put(type, layouts.of(type));
        if (type instanceof Type.Handle handle) {
          found.codecs.put(handle, HandleCodec.of(handle, true, callee));
        }
      }
    }
    return found;
  }

  private static boolean holdsOne(Type type) {
    return Types.reachable(List.of(type), Type.Handle.class).stream().anyMatch(Type.Handle::owned);
  }

  /** Gives an owner to each handle at {@code wire} that has none, and returns those owners. */
  public List<OwnedHandle> adopt(long wire, CallMemory memory) {
    List<OwnedHandle> adopted = new ArrayList<>();
    Set<Slot> seen = new HashSet<>();
    Deque<Slot> places = new ArrayDeque<>(List.of(new Slot(result, wire)));
    for (Slot place = places.poll(); place != null; place = places.poll()) {
      HandleCodec codec = codecs.get(place.type());
      if (codec != null) {
        adopt(codec, Memory.word(place.address()), memory, adopted);
      } else if (holders.containsKey(place.type()) && seen.add(place)) {
        addParts(place, memory, places);
      }
    }
    return adopted;
  }

  public static void close(List<OwnedHandle> handles, Throwable failure) {
    for (OwnedHandle handle : handles) {
      try {
        handle.close();
      } catch (RuntimeException e) {
        failure.addSuppressed(e);
      }
    }
  }

  private static void adopt(
      HandleCodec codec, long address, CallMemory memory, List<OwnedHandle> adopted) {
    if (address != 0
        && !memory.holdsArgumentAt(address)
        && !Pointers.isClojures(address)
        && OwnedHandle.ownerOf(codec, address) == null) {
      try {
        adopted.add(OwnedHandle.adopt(codec, address));
      } catch (ConversionException _) {
        // It is not ours to free, which the reader will say.
      }
    }
  }

  /** What Zig converted is in the call's memory. Any other pointer is one that it did not trust. */
  private void addParts(Slot place, CallMemory memory, Deque<Slot> places) {
    long at = place.address();
    switch (place.type()) {
      case Composite union when union.kind() == Composite.Kind.UNION -> {
        long tag = Bits.TAG.get(at);
        if (tag < union.fields().size()) {
          places.add(field(union, (int) tag, at));
        }
      }
      case Composite struct -> {
        for (int i = 0; i < struct.fields().size(); i++) {
          places.add(field(struct, i, at));
        }
      }
      case Type.Tuple tuple -> {
        for (int i = 0; i < tuple.parts().size(); i++) {
          places.add(new Slot(tuple.parts().get(i), at + layout(tuple).offset(i)));
        }
      }
      case Type.Array(int length, Type element) -> addElements(element, at, length, places);
      case Type.Slice slice when memory.contains(Memory.word(at)) -> {
        long count = Memory.word(at + Long.BYTES);
        addElements(
            slice.element(), Memory.word(at), count > Memory.MAX_LENGTH ? 0 : count, places);
      }
      case Type.Pointer pointer when memory.contains(Memory.word(at)) ->
          places.add(new Slot(pointer.element(), Memory.word(at)));
      case Type.Nilable nilable
          when nilable.isNullable() || Bits.BYTE.get(at + layout(nilable).offset(1)) != 0 ->
          places.add(new Slot(nilable.value(), at));
      default -> {}
    }
  }

  private Slot field(Composite type, int index, long at) {
    return new Slot(type.fields().get(index).type(), at + layout(type).offset(index));
  }

  private void addElements(Type element, long start, long count, Deque<Slot> places) {
    for (long i = 0; i < count; i++) {
      places.add(new Slot(element, start + i * layout(element).size()));
    }
  }

  private Layouts.Layout layout(Type holder) {
    return Objects.requireNonNull(holders.get(holder));
  }
}
