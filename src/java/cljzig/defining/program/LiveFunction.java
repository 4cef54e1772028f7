package cljzig.defining.program;

import cljzig.building.artifact.Library;
import cljzig.building.artifact.SharedGlobals;
import cljzig.building.artifact.ZigFunction;
import cljzig.running.call.CallComposer;
import cljzig.running.library.NativeLibrary;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.invoke.MutableCallSite;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * A function of a running program. Its callers go through a call site, so that it can move to
 * another library under them; the JIT compiles through the site as if it were not there.
 */
public final class LiveFunction {
  private static final MethodHandle FIRST_CALL = firstCallHandle();

  /** The libraries in which any function has run. */
  private static final Set<NativeLibrary> IN_USE = ConcurrentHashMap.newKeySet();

  private final MutableCallSite site;
  private final boolean interactive;
  private volatile LoadedFunction placement;
  private @Nullable MethodHandle bound;
  private volatile Runnable onMove = () -> {};
  private volatile @Nullable Runnable update;

  /** What is baked was bound when it was baked, and may never be called, so that can wait. */
  LiveFunction(LoadedFunction placement, boolean interactive) {
    this.placement = placement;
    this.interactive = interactive;
    // Most of the hundreds that a jar or an import brings are never called.
    bound = placement.isBaked() || placement.function().isImported() ? null : bind(placement);
    site = new MutableCallSite(MethodType.genericMethodType(placement.function().arguments()));
    awaitFirstCall();
  }

  public LoadedFunction placement() {
    return placement;
  }

  /** Whether it was defined in the interactive mode. */
  public boolean isInteractive() {
    return interactive;
  }

  /** Takes and returns objects. */
  public MethodHandle handle() {
    return site.dynamicInvoker();
  }

  /** Runs {@code listener} after each move. */
  public void onMove(Runnable listener) {
    onMove = listener;
  }

  /** Has each call run {@code update} first, until that returns normally. It may move this. */
  public synchronized void updateAtNextCall(Runnable update) {
    this.update = update;
    awaitFirstCall();
    MutableCallSite.syncAll(new MutableCallSite[] {site});
  }

  MethodHandle bind(LoadedFunction placement) {
    ZigFunction function = placement.function();
    return CallComposer.bind(
        function.spec().withSymbol(placement.export().symbol()),
        function.arguments(),
        placement.export().effects(),
        placement.library().path().toString(),
        placement.library().sourceMap(placement.export()),
        Supervision.supervisor(interactive));
  }

  /** Whether it could have any state to lose. */
  boolean isInUse() {
    return IN_USE.contains(placement.loaded())
        || placement.variables().stream().anyMatch(variable -> variable.inUse);
  }

  void moveTo(LoadedFunction next, MethodHandle handle) {
    synchronized (this) {
      placement = next;
      bound = handle;
      awaitFirstCall();
      MutableCallSite.syncAll(new MutableCallSite[] {site});
    }
    onMove.run();
  }

  /** Takes the footprint that another build of it turned out to have. */
  void learn(SharedGlobals footprint) {
    Library.Export was = placement.export();
    placement =
        placement.beside(
            new Library.Export(
                was.function(), was.index(), was.symbol(), footprint, was.effects()));
  }

  private void awaitFirstCall() {
    site.setTarget(
        FIRST_CALL.bindTo(this).asCollector(Object[].class, site.type().parameterCount()));
  }

  @SuppressWarnings("UnusedMethod") // Called through FIRST_CALL.
  private @Nullable Object firstCall(@Nullable Object[] arguments) throws Throwable {
    // Outside the monitor, since a build takes the program's lock first.
    Runnable due = update;
    if (due != null) {
      due.run();
    }
    MethodHandle target;
    synchronized (this) {
      target = bound != null ? bound : bind(placement);
      bound = target;
      IN_USE.add(placement.loaded());
      for (Instance instance : placement.instances()) {
        instance.inUse = true;
      }
      if (Objects.equals(update, due)) {
        update = null;
        site.setTarget(target);
      }
    }
    return (Object) target.asSpreader(Object[].class, arguments.length).invokeExact(arguments);
  }

  private static MethodHandle firstCallHandle() {
    try {
      return MethodHandles.lookup()
          .findVirtual(
              LiveFunction.class, "firstCall", MethodType.methodType(Object.class, Object[].class));
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("firstCall", e);
    }
  }
}
