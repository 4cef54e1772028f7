package cljzig.call;

import static java.lang.invoke.MethodHandles.collectArguments;
import static java.lang.invoke.MethodHandles.dropArguments;
import static java.lang.invoke.MethodHandles.filterArguments;
import static java.lang.invoke.MethodHandles.foldArguments;
import static java.lang.invoke.MethodHandles.guardWithTest;
import static java.lang.invoke.MethodHandles.permuteArguments;
import static java.lang.invoke.MethodHandles.tryFinally;

import cljzig.codec.Elements;
import cljzig.codec.Lent;
import cljzig.codec.OpaqueCodecs;
import cljzig.codec.Readers;
import cljzig.codec.WordCodec;
import cljzig.codec.Writer;
import cljzig.codec.Writers;
import cljzig.contract.Spec;
import cljzig.contract.Type;
import cljzig.handle.HandleCodec;
import cljzig.handle.NewHandles;
import cljzig.jit.Methods;
import cljzig.layout.Layouts;
import cljzig.layout.Passing;
import cljzig.library.Callee;
import cljzig.library.Lines;
import cljzig.memory.C;
import cljzig.memory.CallMemory;
import cljzig.memory.Memory;
import cljzig.result.Outcome;
import cljzig.stream.NativeStream;
import cljzig.stream.Puller;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodType;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Composes a function's whole call into one method handle, from the inside out: the downcall, what
 * follows it, each argument's conversion, and last the call memory around them all.
 */
public final class Binder {
  /** In {@link #inputs}, the call memory. Any other entry is the index of a Clojure argument. */
  private static final int MEMORY = -1;

  private final Callee callee;
  private final Spec spec;
  private final Layouts layouts = Layouts.host();
  private final Readers readers;
  private final Writers writers;
  private final boolean takesCall;
  private final boolean isStream;

  /** Whether each slice is known to be an array that is passed in place. */
  private final boolean arraysInPlace;

  private final boolean usesMemory;
  private final List<Spec.Parameter> passed = new ArrayList<>();

  /** What each parameter of the handle, so far as it is converted, is to be given. */
  private final List<Integer> inputs = new ArrayList<>();

  private Binder(Callee callee, boolean arraysInPlace) {
    this.callee = callee;
    this.spec = callee.spec();
    OpaqueCodecs opaque = new CalleeCodecs(callee);
    this.readers = new Readers(opaque, layouts, spec.options().isSet("clj-zig/nested-records"));
    this.writers = new Writers(opaque, layouts, readers);
    this.takesCall = Passing.takesCall(spec);
    this.isStream = spec.payload() instanceof Type.Stream;
    this.arraysInPlace = arraysInPlace;
    this.usesMemory = takesCall || (spec.mentions(Type.Slice.class) && !arraysInPlace);
    for (Spec.Parameter parameter : spec.parameters()) {
      if (Passing.of(parameter.type()) != Passing.NONE) {
        passed.add(parameter);
      }
    }
  }

  /**
   * Loads a library, and returns a handle that takes and returns objects.
   *
   * @param arguments how many it takes; a rest argument counts as one
   */
  public static MethodHandle bind(
      Spec spec, int arguments, @Nullable String library, @Nullable Lines lines) {
    Callee callee = Callee.load(spec, library, lines);
    Binder binder = new Binder(callee, false);
    MethodHandle call = binder.compose(arguments);
    MethodHandle inPlace =
        binder.isCritical() && !binder.takesCall
            ? InPlaceArrays.test(binder.passed, arguments)
            : null;
    if (inPlace != null) {
      call = guardWithTest(inPlace, new Binder(callee, true).compose(arguments), call);
    }
    return LargeValues.guarding(call, spec, binder.layouts);
  }

  /** Has the JVM link its native interface, which is slow the first time. */
  public static void warmUp() {
    long word = C.malloc(Long.BYTES);
    Memory.setWord(word, Memory.word(word));
    C.free(word);
  }

  private MethodHandle compose(int arguments) {
    MethodHandle call = finished(downcall());
    int position = 0;
    for (Spec.Parameter parameter : passed) {
      if (Passing.of(parameter.type()) == Passing.SPAN) {
        call = takingSpan(call, position);
      }
      position++;
    }
    // The outermost conversion runs first, so they go on from the last parameter to the first.
    for (Spec.Parameter parameter : passed.reversed()) {
      call = converting(call, --position, parameter);
    }
    return fromArguments(call, arguments);
  }

  @SuppressWarnings("restricted")
  private MethodHandle downcall() {
    List<MemoryLayout> words = new ArrayList<>();
    for (Spec.Parameter parameter : passed) {
      if (Passing.of(parameter.type()) == Passing.SPAN) {
        words.add(ValueLayout.ADDRESS);
      }
      words.add(ValueLayout.JAVA_LONG);
    }
    for (int i = trailing().size(); i > 0; i--) {
      words.add(ValueLayout.JAVA_LONG);
    }
    return Linker.nativeLinker()
        .downcallHandle(
            MemorySegment.ofAddress(callee.export("")),
            FunctionDescriptor.of(ValueLayout.JAVA_LONG, words.toArray(new MemoryLayout[0])),
            isCritical()
                ? new Linker.Option[] {Linker.Option.critical(true)}
                : new Linker.Option[0]);
  }

  private boolean isCritical() {
    return spec.options().isSet("clj-zig/critical");
  }

  /** The wrapper's parameters after the declared ones, each as {@code (CallMemory)long}. */
  private List<MethodHandle> trailing() {
    List<MethodHandle> trailing = new ArrayList<>();
    Passing passing = Passing.of(spec.result());
    if (passing == Passing.SPAN || passing == Passing.REFERENCE) {
      Layouts.Layout layout = layouts.of(spec.result());
      trailing.add(Methods.bound(new ResultMemory(layout.size(), layout.alignment()), "allocate"));
    }
    if (passing == Passing.SPAN) {
      trailing.add(Methods.method(ResultMemory.class, "count"));
    }
    if (takesCall) {
      trailing.add(Methods.method(CallMemory.class, "call"));
    }
    return trailing;
  }

  /** Feeds the trailing parameters and decodes the result, both with the call memory. */
  private MethodHandle finished(MethodHandle downcall) {
    boolean fallible = spec.result() instanceof Type.ErrorUnion;
    if (!usesMemory) {
      Outcome.Direct outcome = new Outcome.Direct(callee, word(spec.payload()), fallible);
      return collectArguments(Methods.bound(outcome, "finish"), 0, downcall);
    }
    List<MethodHandle> trailing = trailing();
    int declared = downcall.type().parameterCount() - trailing.size();
    MethodHandle fed = filterArguments(downcall, declared, trailing.toArray(new MethodHandle[0]));
    long free = takesCall ? callee.export("__free") : 0;
    NewHandles handles = isStream ? null : NewHandles.of(spec.payload(), callee, layouts);
    Outcome outcome =
        new Outcome(callee, decoder(), handles, free, callee.library().isTracked(), fallible);
    inputs.addAll(Collections.nCopies(trailing.size() + 2, MEMORY));
    return collectArguments(
        Methods.bound(outcome, "decode"),
        0,
        collectArguments(Methods.bound(outcome, "settle"), 0, fed));
  }

  private Outcome.Decoder decoder() {
    Type type = spec.payload();
    if (type instanceof Type.Stream stream) {
      return new NativeStream.Decoder(Puller.of(stream, callee, readers, layouts));
    }
    return switch (Passing.of(type)) {
      case WORD, NONE -> new Outcome.OfWord(word(type));
      case ADDRESS -> new Outcome.OfAddress(readers.result(type));
      case SPAN, REFERENCE -> new Outcome.OfOutParameter(readers.result(type));
    };
  }

  private WordCodec word(Type type) {
    return type.unmarked() instanceof Type.Handle handle
        ? HandleCodec.of(handle, handle.owned() && type instanceof Type.Handle, callee)
        : WordCodec.of(type);
  }

  /** Replaces a slice's two parameters by one {@code Span}. */
  private static MethodHandle takingSpan(MethodHandle call, int position) {
    MethodHandle twice =
        filterArguments(
            call,
            position,
            Methods.method(Arguments.Span.class, "start"),
            Methods.method(Arguments.Span.class, "count"));
    int[] order = new int[twice.type().parameterCount()];
    for (int i = 0; i < order.length; i++) {
      order[i] = i <= position ? i : i - 1;
    }
    return permuteArguments(twice, twice.type().dropParameterTypes(position, position + 1), order);
  }

  private MethodHandle converting(MethodHandle call, int position, Spec.Parameter parameter) {
    MethodHandle converter = converter(parameter);
    boolean withMemory = converter.type().parameterCount() == 2;
    if (withMemory) {
      inputs.addFirst(MEMORY);
    }
    inputs.addFirst(parameter.source().index());
    MethodHandle converted =
        parameter.type().unmarked() instanceof Type.Handle && !withMemory
            ? holding(call, position, converter)
            : collectArguments(call, position, converter);
    MethodHandle picker = Arguments.Picker.of(parameter, callee.name());
    return picker == null ? converted : filterArguments(converted, position, picker);
  }

  /**
   * {@code (Object)long} if it can do without the call memory, and else {@code (Object,
   * CallMemory)}.
   */
  private MethodHandle converter(Spec.Parameter parameter) {
    Type type = parameter.type();
    Passing passing = Passing.of(type);
    // A stream outlives its call, so all that it is given is copied or held by the call memory.
    if (passing == Passing.WORD && (type.isPlain() || !isStream)) {
      return Methods.bound(
          new Arguments.Word(word(type), callee.name(), parameter.binding()), "encode");
    }
    if (arraysInPlace) {
      return InPlaceArrays.converter(type);
    }
    // Only the generated wrapper moves a result out of lent memory before that is let go.
    boolean mayLend = !isStream && (!callee.isRaw() || spec.payload().isPlain());
    if (Passing.isLendable(type) && mayLend) {
      Elements elements = writers.lendable((Type.Slice) type);
      Lent lent = Objects.requireNonNull(elements.lent());
      return Methods.bound(
          new Arguments.Lendable(elements, lent, isCritical(), callee.name(), parameter.binding()),
          "span");
    }
    Layouts.Layout layout = layouts.of(type);
    Writer writer = writers.argument(type);
    return Methods.bound(
        new Arguments.Written(
            writer, layout.size(), layout.alignment(), callee.name(), parameter.binding()),
        passing == Passing.SPAN ? "span" : passing == Passing.REFERENCE ? "address" : "word");
  }

  /** Converts a handle, which keeps it open, and releases it however the call ends. */
  private static MethodHandle holding(MethodHandle call, int position, MethodHandle converter) {
    MethodHandle withHandle = dropArguments(call, position + 1, Object.class);
    List<Class<?>> before = withHandle.type().parameterList().subList(0, position + 1);
    MethodHandle release = dropArguments(Methods.method(Binder.class, "releaseHandle"), 2, before);
    return foldArguments(tryFinally(withHandle, release), position, converter);
  }

  private MethodHandle fromArguments(MethodHandle call, int arguments) {
    int first = usesMemory ? 1 : 0;
    int[] order = new int[inputs.size()];
    for (int i = 0; i < order.length; i++) {
      order[i] = inputs.get(i) == MEMORY ? 0 : inputs.get(i) + first;
    }
    MethodType generic = MethodType.genericMethodType(arguments);
    if (!usesMemory) {
      return permuteArguments(call, generic, order);
    }
    MethodHandle inMemory =
        permuteArguments(call, generic.insertParameterTypes(0, CallMemory.class), order);
    return foldArguments(
        tryFinally(inMemory, Methods.method(Binder.class, "releaseMemory")),
        Methods.method(CallMemory.class, isStream ? "acquireSingleUse" : "acquire"));
  }

  static @Nullable Object releaseMemory(
      @Nullable Throwable thrown, @Nullable Object result, CallMemory memory) {
    memory.release();
    return result;
  }

  static @Nullable Object releaseHandle(
      @Nullable Throwable thrown, @Nullable Object result, Object handle) {
    HandleCodec.release(handle);
    return result;
  }

  record ResultMemory(long size, int alignment) {
    long allocate(CallMemory memory) {
      return memory.allocateResult(size, alignment);
    }

    /** A slice's second out-parameter is the second word of its wire form. */
    static long count(CallMemory memory) {
      return memory.result() + Long.BYTES;
    }
  }
}
