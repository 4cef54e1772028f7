package cljzig.running.call;

import cljzig.base.data.Data;
import cljzig.model.signature.Spec;
import cljzig.model.type.Scalar;
import cljzig.running.codec.ConversionException;
import cljzig.running.codec.Elements;
import cljzig.running.codec.Scalars;
import cljzig.running.codec.Segments;
import cljzig.running.codec.WordCodec;
import cljzig.running.codec.Writer;
import cljzig.running.jit.Methods;
import cljzig.running.memory.CallMemory;
import cljzig.running.memory.HeapAlignment;
import cljzig.running.memory.Memory;
import clojure.lang.IPersistentMap;
import clojure.lang.PersistentVector;
import clojure.lang.Symbol;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.math.BigInteger;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The steps that turn one Clojure argument into what the wrapper takes. {@link CallComposer} joins
 * them.
 */
public final class Arguments {
  private Arguments() {}

  /** Checks a comptime argument like any other, and returns its bits as an unsigned number. */
  public static BigInteger bits(
      Scalar type, @Nullable Object value, Symbol function, Symbol parameter) {
    try {
      BigInteger bits =
          type.isInteger()
              ? Scalars.exact(type, value)
              : BigInteger.valueOf(WordCodec.of(type).encode(value));
      // The width of this one is for the target to say.
      return type == Scalar.C_LONG ? bits : bits.mod(BigInteger.ONE.shiftLeft(type.bits()));
    } catch (ConversionException invalid) {
      throw invalid.inArgument(function, parameter);
    }
  }

  /** A slice. Its start is a segment, so that the JVM keeps a lent one alive through the call. */
  record Span(MemorySegment start, long count) {}

  /**
   * A slice of a call that gathers its views, before they are placed.
   *
   * @param inPlace its start, unless the wire form comes to name a copy or a pinned array
   */
  record Unplaced(long wire, MemorySegment inPlace) {
    Span span() {
      long copy = Memory.word(wire);
      return new Span(
          copy == 0 ? inPlace : MemorySegment.ofAddress(copy), Memory.word(wire + Long.BYTES));
    }
  }

  /** The step between the last argument and the body, in a call that gathers its views. */
  record Placing(Symbol function) {
    void run(CallMemory memory) {
      try {
        if (!memory.placeViews()) {
          throw Segments.misaligned().in(function, "An argument");
        }
      } catch (IllegalStateException closedMeanwhile) {
        throw Segments.closed().in(function, "An argument");
      }
    }
  }

  record Word(WordCodec codec, Symbol function, Symbol parameter) {
    long encode(@Nullable Object value) {
      try {
        return codec.encode(value);
      } catch (ConversionException invalid) {
        throw invalid.inArgument(function, parameter);
      }
    }
  }

  /** An argument that goes through its wire form. */
  record Written(Writer writer, long size, int alignment, Symbol function, Symbol parameter) {
    long address(@Nullable Object value, CallMemory memory) {
      try {
        long wire = memory.allocate(size, alignment);
        writer.write(value, wire, memory);
        return wire;
      } catch (ConversionException invalid) {
        throw invalid.inArgument(function, parameter);
      }
    }

    long word(@Nullable Object value, CallMemory memory) {
      return Memory.word(address(value, memory));
    }

    Span span(@Nullable Object value, CallMemory memory) {
      long wire = address(value, memory);
      return new Span(MemorySegment.ofAddress(Memory.word(wire)), Memory.word(wire + Long.BYTES));
    }

    Unplaced unplaced(@Nullable Object value, CallMemory memory) {
      return new Unplaced(address(value, memory), MemorySegment.NULL);
    }
  }

  /** A slice that is passed in place if it can be: native memory always, the heap if critical. */
  record Lendable(Elements elements, boolean critical, Symbol function, Symbol parameter) {
    Span span(@Nullable Object given, CallMemory memory) {
      try {
        Object value = elements.container(given);
        MemorySegment inPlace = inPlace(value);
        MemorySegment start;
        long count;
        if (inPlace != null && inPlace.byteSize() > 0) {
          memory.markLending();
          start = inPlace;
          count = inPlace.byteSize() / elements.stride();
        } else {
          count = elements.count(value);
          start =
              MemorySegment.ofAddress(
                  elements.place(Objects.requireNonNull(value), (int) count, memory));
        }
        return new Span(start, count);
      } catch (ConversionException invalid) {
        throw invalid.inArgument(function, parameter);
      }
    }

    Unplaced unplaced(@Nullable Object given, CallMemory memory) {
      try {
        Object value = elements.container(given);
        long wire = memory.allocate(2 * Long.BYTES, Long.BYTES);
        MemorySegment inPlace = inPlace(value);
        if (inPlace == null || inPlace.byteSize() == 0) {
          elements.writeSlice(value, wire, memory);
          return new Unplaced(wire, MemorySegment.NULL);
        }
        Memory.setWord(wire, 0);
        Objects.requireNonNull(memory.views()).add(elements.view(wire, inPlace, true, memory));
        Memory.setWord(wire + Long.BYTES, inPlace.byteSize() / elements.stride());
        return new Unplaced(wire, inPlace);
      } catch (ConversionException invalid) {
        throw invalid.inArgument(function, parameter);
      }
    }

    private @Nullable MemorySegment inPlace(@Nullable Object value) {
      if (elements.isMatchingArray(value)) {
        return critical ? elements.bytes(value) : null;
      }
      MemorySegment bytes = elements.bytes(value);
      return bytes != null && (bytes.isNative() || (critical && isAligned(bytes))) ? bytes : null;
    }

    private boolean isAligned(MemorySegment onHeap) {
      return elements.alignment() == 1 || HeapAlignment.holds(onHeap, elements.alignment());
    }
  }

  /** Picks a parameter's value out of a Clojure argument that is not simply that value. */
  record Picker(Spec.ArgumentSource source, Symbol function, Symbol parameter) {
    static @Nullable MethodHandle of(Spec.Parameter parameter, Symbol function) {
      return parameter.source() instanceof Spec.ArgumentSource.Argument
          ? null
          : Methods.bound(new Picker(parameter.source(), function, parameter.binding()), "pick");
    }

    @Nullable Object pick(@Nullable Object argument) {
      if (source instanceof Spec.ArgumentSource.Rest) {
        return argument == null ? PersistentVector.EMPTY : argument;
      }
      if (argument != null && !(argument instanceof Map<?, ?>)) {
        throw ConversionException.mismatch(argument, Data.keyword("map"), "taken from a map")
            .inArgument(function, parameter);
      }
      return source instanceof Spec.ArgumentSource.Entry entry
          ? Data.find(argument, entry.key(), entry.fallback())
          : Data.merge((IPersistentMap) ((Spec.ArgumentSource.Whole) source).defaults(), argument);
    }
  }
}
