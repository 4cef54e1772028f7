package cljzig.running.callback;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * The live bindings of one callback type, by pointer. Pointers are handed out in order, so most
 * have a slot to themselves.
 */
record BindingTable(AtomicReferenceArray<@Nullable Binding> slots, Map<Long, Binding> overflow) {
  private static final int SLOTS = 256;

  BindingTable() {
    this(new AtomicReferenceArray<>(SLOTS), new ConcurrentHashMap<>());
  }

  @Nullable Binding find(long pointer) {
    Binding binding = slots.get(slotOf(pointer));
    return binding != null && binding.pointer == pointer ? binding : inOverflow(pointer);
  }

  void add(Binding binding) {
    if (!slots.compareAndSet(slotOf(binding.pointer), null, binding)) {
      overflow.put(binding.pointer, binding);
    }
  }

  void remove(Binding binding) {
    if (!slots.compareAndSet(slotOf(binding.pointer), binding, null)) {
      overflow.remove(binding.pointer);
    }
  }

  private @Nullable Binding inOverflow(long pointer) {
    return overflow.isEmpty() ? null : overflow.get(pointer);
  }

  private static int slotOf(long pointer) {
    return (int) (pointer >>> 3) & (SLOTS - 1);
  }
}
