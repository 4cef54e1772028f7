package cljzig.running.call;

import static java.lang.invoke.MethodHandles.collectArguments;
import static java.lang.invoke.MethodHandles.dropArguments;
import static java.lang.invoke.MethodHandles.filterArguments;
import static java.lang.invoke.MethodHandles.foldArguments;
import static java.lang.invoke.MethodHandles.insertArguments;
import static java.lang.invoke.MethodHandles.permuteArguments;

import cljzig.model.layout.Layouts;
import cljzig.model.layout.Passing;
import cljzig.model.signature.Effect;
import cljzig.model.signature.Spec;
import cljzig.model.syntax.LineMapper;
import cljzig.model.type.Type;
import cljzig.model.type.Types;
import cljzig.running.codec.OpaqueCodecs;
import cljzig.running.codec.Readers;
import cljzig.running.codec.WordCodec;
import cljzig.running.codec.Writers;
import cljzig.running.handle.HandleCodec;
import cljzig.running.handle.InPlace;
import cljzig.running.handle.NewHandles;
import cljzig.running.jit.Methods;
import cljzig.running.library.Callee;
import cljzig.running.memory.ArgumentGuard;
import cljzig.running.memory.CCalls;
import cljzig.running.memory.CallMemory;
import cljzig.running.memory.Memory;
import cljzig.running.region.Regions;
import cljzig.running.result.ResultHandler;
import cljzig.running.stream.NativeStream;
import cljzig.running.stream.StreamReader;
import cljzig.running.supervisor.Supervisor;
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
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Composes a function's whole call into one method handle, from the inside out: the downcall, what
 * follows it, each argument's conversion, and last the call memory around them all.
 */
public final class CallComposer {
  /** In {@link #inputs}, the call memory. Any other entry is the index of a Clojure argument. */
  private static final int MEMORY = -1;

  private final Callee callee;
  private final Spec spec;
  private final Layouts layouts = Layouts.host();
  private final Readers readers;
  private final Writers writers;
  private final boolean takesCall;
  private final boolean isStream;

  private final Downcall mode;

  private final boolean usesMemory;
  private final @Nullable CallerArena callerArena;
  private final List<Spec.Parameter> passed = new ArrayList<>();

  /** What each parameter of the handle, so far as it is converted, is to be given. */
  private final List<Integer> inputs = new ArrayList<>();

  CallComposer(Callee callee, Downcall mode) {
    this.callee = callee;
    this.spec = Regions.lowered(callee.spec());
    OpaqueCodecs opaque = new CalleeCodecs(callee);
    this.readers =
        new Readers(
            opaque,
            layouts,
            spec.options().isSet("clj-zig/nested-records"),
            callee.spec().hasRegion());
    this.writers = new Writers(callee.name(), opaque, layouts, readers, mode.pinning(callee));
    this.takesCall = Passing.takesCall(spec, callee.library().format());
    this.isStream = spec.payload() instanceof Type.Stream;
    this.mode = mode;
    this.callerArena = CallerArena.of(spec);
    this.usesMemory =
        takesCall || (spec.mentions(Type.Slice.class) && mode != Downcall.CRITICAL_ON_ARRAYS);
    for (Spec.Parameter parameter : spec.parameters()) {
      if (Passing.of(parameter.type()) != Passing.NONE) {
        passed.add(parameter);
      }
    }
  }

  /**
   * Loads a library, and returns a handle that takes and returns objects.
   *
   * @param passed how many it takes; a rest argument counts as one
   * @param supervisor turns its faults into exceptions and makes its calls interruptible
   */
  public static MethodHandle bind(
      Spec spec,
      int passed,
      Set<Effect> effects,
      @Nullable String library,
      @Nullable LineMapper lines,
      @Nullable Supervisor supervisor) {
    Callee callee = Callee.load(spec, library, lines, supervisor);
    int arguments = passed + (spec.hasRegion() ? 1 : 0);
    MethodHandle call = Downcall.choose(callee, arguments);
    call = LargeValues.guarding(StatusCheck.guarding(call, spec), spec, Layouts.host());
    return HandlesAsData.around(Regions.around(call, callee, effects), spec);
  }

  /** Has the JVM link its native interface, which is slow the first time. */
  public static void warmUp() {
    long word = CCalls.malloc(Long.BYTES);
    Memory.setWord(word, Memory.word(word));
    CCalls.free(word);
  }

  MethodHandle compose(int arguments) {
    List<Record> converters = new ArrayList<>();
    for (Spec.Parameter parameter : passed) {
      converters.add(converter(parameter));
    }
    MethodHandle call = finished(callee.calling(downcall()));
    for (int i = 0; i < passed.size(); i++) {
      if (Passing.of(passed.get(i).type()) == Passing.SPAN) {
        call = takingSpan(call, i);
      }
    }
    if (writers.copiesBack()) {
      call = placingViews(call);
    }
    // The outermost conversion runs first, so they go on from the last parameter to the first.
    for (int i = passed.size() - 1; i >= 0; i--) {
      call = converting(call, i, converters.get(i));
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
    return mode != Downcall.ORDINARY;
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
      ResultHandler.Direct outcome =
          new ResultHandler.Direct(callee, word(spec.payload()), fallible);
      return collectArguments(Methods.bound(outcome, "finish"), 0, downcall);
    }
    List<MethodHandle> trailing = trailing();
    int declared = downcall.type().parameterCount() - trailing.size();
    MethodHandle fed = filterArguments(downcall, declared, trailing.toArray(new MethodHandle[0]));
    long free = takesCall ? callee.free() : 0;
    NewHandles handles = isStream ? null : NewHandles.of(spec.payload(), callee, layouts);
    ResultHandler.Decoder decoder =
        callerArena == null ? decoder() : new CallerArena.Decoder(decoder(), callee, free);
    ResultHandler outcome =
        new ResultHandler(callee, decoder, handles, free, callee.library().isTracked(), fallible);
    inputs.addAll(Collections.nCopies(trailing.size() + 2, MEMORY));
    return collectArguments(
        Methods.bound(outcome, "decode"),
        0,
        collectArguments(Methods.bound(outcome, "settle"), 0, fed));
  }

  private ResultHandler.Decoder decoder() {
    Type type = spec.payload();
    if (type instanceof Type.Stream stream) {
      return new NativeStream.Decoder(StreamReader.of(stream, callee, readers, layouts));
    }
    return switch (Passing.of(type)) {
      case WORD, NONE -> new ResultHandler.OfWord(word(type));
      case ADDRESS -> new ResultHandler.OfAddress(readers.result(type));
      case SPAN, REFERENCE -> new ResultHandler.OfOutParameter(readers.result(type));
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

  /** Puts off reading the pointers among the arguments until their views have been placed. */
  private MethodHandle placingViews(MethodHandle call) {
    MethodHandle reading = call;
    for (int i = 0; i < passed.size(); i++) {
      Passing passing = Passing.of(passed.get(i).type());
      if (passing == Passing.SPAN) {
        reading = filterArguments(reading, i, Methods.method(Arguments.Unplaced.class, "span"));
      } else if (passing == Passing.ADDRESS && !isNullableHandle(passed.get(i).type())) {
        reading = filterArguments(reading, i, Methods.method(Memory.class, "word"));
      }
    }
    // The call memory is the first parameter after the declared ones.
    return foldArguments(
        reading, passed.size(), Methods.bound(new Arguments.Placing(callee.name()), "run"));
  }

  private MethodHandle converting(MethodHandle call, int position, Record step) {
    Spec.Parameter parameter = passed.get(position);
    MethodHandle converter = Methods.bound(step, conversion(step, Passing.of(parameter.type())));
    if (step instanceof Arguments.Lendable) {
      converter = lendingHandles(converter, parameter);
    }
    boolean withMemory = converter.type().parameterCount() == 2;
    if (withMemory) {
      inputs.addFirst(MEMORY);
    }
    inputs.addFirst(parameter.source().index());
    MethodHandle converted =
        Types.present(parameter.type()).unmarked() instanceof Type.Handle && !withMemory
            ? holding(call, position, converter)
            : collectArguments(call, position, converter);
    MethodHandle picker = Arguments.Picker.of(parameter, callee.name());
    return picker == null ? converted : filterArguments(converted, position, picker);
  }

  /** One of the steps in {@link Arguments}, or an {@link InPlaceArrays}. */
  private Record converter(Spec.Parameter parameter) {
    Type type = parameter.type();
    // A stream outlives its call, so all that it is given is copied or held by the call memory.
    if (Passing.of(type) == Passing.WORD && (type.isPlain() || !isStream)) {
      return new Arguments.Word(word(type), callee.name(), parameter.binding());
    }
    if (isNullableHandle(type)) {
      WordCodec codec = new HandleCodec.OrNull(word(Types.present(type)));
      return new Arguments.Word(codec, callee.name(), parameter.binding());
    }
    if (mode == Downcall.CRITICAL_ON_ARRAYS) {
      return Objects.requireNonNull(InPlaceArrays.of((Type.Slice) type));
    }
    // Only the generated wrapper moves a result out of lent memory before that is let go.
    boolean mayLend = !isStream && (!callee.isRaw() || spec.payload().isPlain());
    if (Passing.isLendable(type) && mayLend) {
      return new Arguments.Lendable(
          writers.lendable((Type.Slice) type), isCritical(), callee.name(), parameter.binding());
    }
    Layouts.Layout layout = layouts.of(type);
    return new Arguments.Written(
        EmptyArrays.guarding(writers.argument(type), spec, parameter),
        layout.size(),
        layout.alignment(),
        callee.name(),
        parameter.binding());
  }

  /** Whether it is converted as a word is, and held without the call memory. */
  private boolean isNullableHandle(Type type) {
    return !isStream && Passing.isNullableHandle(type);
  }

  /** Has a slice's converter see a handle as the segment of its memory. */
  private MethodHandle lendingHandles(MethodHandle converter, Spec.Parameter parameter) {
    InPlace.Lender lender = InPlace.Lender.of(parameter, callee);
    return lender == null
        ? converter
        : foldArguments(dropArguments(converter, 1, Object.class), Methods.bound(lender, "lend"));
  }

  /** The step's method. It takes the argument, and then the call memory if it needs that. */
  private String conversion(Record step, Passing passing) {
    if (step instanceof Arguments.Word) {
      return "encode";
    }
    return switch (passing) {
      case WORD, NONE -> "word";
      case SPAN -> writers.copiesBack() ? "unplaced" : "span";
      case ADDRESS -> writers.copiesBack() ? "address" : "word";
      case REFERENCE -> "address";
    };
  }

  /** Converts a handle, which keeps it open, and releases it however the call ends. */
  private static MethodHandle holding(MethodHandle call, int position, MethodHandle converter) {
    MethodHandle withHandle = dropArguments(call, position + 1, Object.class);
    List<Class<?>> before = withHandle.type().parameterList().subList(0, position + 1);
    MethodHandle release =
        dropArguments(Methods.method(CallComposer.class, "releaseHandle"), 2, before);
    return foldArguments(Methods.tryFinally(withHandle, release), position, converter);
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
    if (callerArena != null) {
      inMemory = callerArena.before(inMemory);
    }
    if (writers.copiesBack()) {
      inMemory = filterArguments(inMemory, 0, Methods.method(CallMemory.class, "gatherViews"));
    }
    if (callee.supervisor() != null && Passing.takesPointers(spec)) {
      MethodHandle guarded = Methods.method(CallMemory.class, "guardedBy");
      inMemory =
          filterArguments(
              inMemory, 0, insertArguments(guarded, 1, ArgumentGuard.of(callee.name())));
    }
    return foldArguments(
        Methods.tryFinally(inMemory, Methods.method(CallComposer.class, "releaseMemory")),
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
