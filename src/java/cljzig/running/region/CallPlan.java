package cljzig.running.region;

import cljzig.base.data.Data;
import cljzig.model.layout.Passing;
import cljzig.model.signature.Spec;
import cljzig.model.type.Type;
import cljzig.model.type.Types;
import cljzig.running.handle.NativeHandle;
import cljzig.running.handle.OwnedHandle;
import cljzig.running.library.Callee;
import clojure.lang.IPersistentMap;
import clojure.lang.IPersistentVector;
import clojure.lang.Symbol;
import java.lang.foreign.MemorySegment;
import java.nio.Buffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Where a function's handles are, and what it may keep.
 *
 * @param method the index of its one handle argument, if it has one and returns none; else -1
 * @param buffers its parameters that point to data
 * @param uncopied a bit for each parameter that is never replaced, as in {@code loan.zig}
 * @param needsMemory whether it allocates in its region, or is given copies there
 */
record CallPlan(
    List<Spec.Parameter> handles,
    Map<Symbol, Shape> shapes,
    int method,
    List<Pointer> buffers,
    long uncopied,
    boolean needsMemory,
    boolean returnsHandles,
    boolean takesTurns,
    boolean isTracked) {
  private static final int LAST_BIT = 15;

  record Given(NativeHandle handle, Shape shape) {}

  record Pointer(int argument, long bit, boolean mutable) {}

  /**
   * Reads the contract.
   *
   * @param escapes whether the function may keep or free an argument, apart from its handles
   * @param global whether it may keep what it allocates in a variable
   */
  static CallPlan of(Callee callee, boolean escapes, boolean global) {
    Spec spec = callee.spec();
    Map<Symbol, Shape> shapes = new HashMap<>();
    Passing.handles(spec).forEach(type -> shapes.put(type.tag(), Shape.of(type, callee)));
    boolean returnsHandles = Types.contains(spec.result(), Type.Handle.class);
    boolean keeps = spec.types().contains(Type.Supplied.REGION);
    boolean copies =
        returnsHandles || (keeps && (escapes || shapes.values().stream().anyMatch(Shape::keeps)));
    List<Spec.Parameter> handles = new ArrayList<>();
    List<Pointer> buffers = new ArrayList<>();
    long replaced = 0;
    for (int i = 0; i < spec.parameters().size(); i++) {
      Spec.Parameter parameter = spec.parameters().get(i);
      Type type = parameter.type();
      long bit = 1L << Math.min(i, LAST_BIT);
      boolean passed = !(parameter.source() instanceof Spec.ArgumentSource.None);
      if (passed && Types.contains(type, Type.Handle.class)) {
        handles.add(parameter);
      }
      if (passed && Types.pointsToData(type)) {
        buffers.add(
            new Pointer(parameter.source().index(), i < LAST_BIT ? bit : 0, isMutable(type)));
      }
      boolean arena = type == Type.Supplied.ARENA && global && shapes.isEmpty();
      if (type == Type.Supplied.ALLOCATOR || arena || (copies && Types.pointsToData(type))) {
        replaced |= bit;
      }
    }
    boolean takesTurns = spec.options().isSet("clj-zig/synchronized");
    boolean isMethod =
        handles.size() == 1
            && handles.getFirst().type() instanceof Type.Handle
            && handles.getFirst().source() instanceof Spec.ArgumentSource.Argument
            && !returnsHandles
            && !takesTurns;
    return new CallPlan(
        List.copyOf(handles),
        Map.copyOf(shapes),
        isMethod ? handles.getFirst().source().index() : -1,
        List.copyOf(buffers),
        ~replaced & 0xffff,
        replaced != 0 && spec.hasRegion(),
        returnsHandles,
        takesTurns,
        callee.library().isTracked());
  }

  /** Whether nothing that it is given can matter after the call, or to another. */
  boolean isIdle() {
    return !needsMemory && (handles.isEmpty() || method >= 0) && !keepsInArgument();
  }

  /** Whether any handle among the arguments is in a region. */
  boolean hasResident(@Nullable Object[] arguments) {
    for (int i = 0; i < handles.size(); i++) {
      Object value = arguments[handles.get(i).source().index()];
      if (value instanceof NativeHandle handle
          ? RegionMember.find(handle) != null
          : value != null) {
        return value instanceof NativeHandle
            || handlesIn(arguments).stream().anyMatch(it -> RegionMember.find(it.handle()) != null);
      }
    }
    return false;
  }

  /** Null unless the function is a method, and its one handle is in a region. */
  @Nullable RegionMember onlyResident(@Nullable Object[] arguments) {
    if (method < 0 || !(arguments[method] instanceof OwnedHandle handle)) {
      return null;
    }
    for (int i = 0; i < buffers.size(); i++) {
      if (arguments[buffers.get(i).argument()] instanceof NativeHandle) {
        return null;
      }
    }
    return RegionMember.find(handle);
  }

  List<Given> handlesIn(@Nullable Object[] arguments) {
    List<Given> found = new ArrayList<>(2);
    for (Spec.Parameter parameter : handles) {
      addHandles(arguments[parameter.source().index()], found);
    }
    for (Pointer buffer : buffers) {
      if (arguments[buffer.argument()] instanceof NativeHandle value && value.owner() != null) {
        found.add(new Given(value, Shape.ofBytes(value.byteSize())));
      }
    }
    return found;
  }

  /** Memory that the caller shares with Zig on purpose is not copied. */
  long uncopied(@Nullable Object[] arguments) {
    long bits = uncopied;
    for (int i = 0; i < buffers.size(); i++) {
      Pointer buffer = buffers.get(i);
      Object value = arguments[buffer.argument()];
      boolean isNative =
          (value instanceof MemorySegment segment && segment.isNative())
              || (value instanceof Buffer direct && direct.isDirect());
      if (value instanceof NativeHandle || (isNative && buffer.mutable())) {
        bits |= buffer.bit();
      }
    }
    return bits;
  }

  @Nullable Shape shapeOf(NativeHandle handle) {
    return shapes.get(handle.type());
  }

  /** The result, with each handle in it replaced. */
  @Nullable Object eachHandleOf(@Nullable Object result, UnaryOperator<NativeHandle> replace) {
    if (!returnsHandles) {
      return result;
    }
    if (result instanceof IPersistentVector items) {
      for (int i = 0; i < items.count(); i++) {
        items = items.assocN(i, eachHandleOf(items.nth(i), replace));
      }
      return items;
    }
    if (result instanceof IPersistentMap fields) {
      for (Map.Entry<?, ?> field : Data.entries(result)) {
        fields = fields.assoc(field.getKey(), eachHandleOf(field.getValue(), replace));
      }
      return fields;
    }
    return result instanceof NativeHandle handle ? replace.apply(handle) : result;
  }

  private boolean keepsInArgument() {
    return handles.stream()
        .flatMap(
            parameter -> Types.reachable(List.of(parameter.type()), Type.Handle.class).stream())
        .anyMatch(type -> Objects.requireNonNull(shapes.get(type.tag())).keeps());
  }

  private void addHandles(@Nullable Object value, List<Given> found) {
    switch (value) {
      case NativeHandle handle ->
          found.add(
              new Given(
                  handle,
                  Objects.requireNonNullElseGet(
                      shapeOf(handle), () -> Shape.ofBytes(handle.byteSize()))));
      case Map<?, ?> fields -> addHandles(fields.values(), found);
      case Collection<?> items -> items.forEach(item -> addHandles(item, found));
      case Object[] items -> addHandles(Arrays.asList(items), found);
      case null, default -> {}
    }
  }

  private static boolean isMutable(Type type) {
    return switch (Types.present(type)) {
      case Type.Slice slice -> !slice.constant();
      case Type.Pointer pointer -> !pointer.constant();
      default -> false;
    };
  }
}
