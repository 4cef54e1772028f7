package cljzig.defining.forms;

import cljzig.base.data.Failure;
import cljzig.base.host.Interactive;
import cljzig.building.artifact.ZigFunction;
import cljzig.defining.program.LiveFunction;
import cljzig.defining.program.Program;
import cljzig.running.call.Arity;
import clojure.lang.IPersistentMap;
import java.lang.invoke.MutableCallSite;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** An imported function that is built at its first call. Until then it is in no program. */
final class DeferredArity implements DefinedArity {
  private final WrittenArity written;
  private final ZigFunction function;
  private final Program program;
  private final MutableCallSite site;

  /** Not a monitor, so that a caller who waits for another's build can be interrupted. */
  private final ReentrantLock building = new ReentrantLock();

  private volatile @Nullable Ordinary built;
  private volatile Runnable onMove = () -> {};

  DeferredArity(WrittenArity written, ZigFunction function) {
    this.written = written;
    this.function = function;
    program = Program.of(written.site().namespace());
    site =
        new MutableCallSite(
            Arity.of(function.arguments(), arguments -> build().arity().apply(arguments)).handle());
  }

  @Override
  public WrittenArity written() {
    return written;
  }

  @Override
  public Arity arity() {
    return new Arity(
        written.signature().required(), written.signature().isVariadic(), site.dynamicInvoker());
  }

  /** Whoever looks into it gets the function built, since it tells of a library. */
  @Override
  public IPersistentMap info() {
    return new LazyMap(() -> build().info());
  }

  @Override
  public List<LiveFunction> live() {
    Ordinary known = built;
    return known == null ? List.of() : known.live();
  }

  @Override
  public void onMove(Runnable listener) {
    onMove = listener;
  }

  @Override
  public List<ZigFunction> toBake() {
    return List.of(function);
  }

  private Ordinary build() {
    try {
      building.lockInterruptibly();
    } catch (InterruptedException e) {
      throw Failure.interrupted("waiting for a build", e);
    }
    try {
      Ordinary known = built;
      if (known == null) {
        known = new Ordinary(written, Interactive.resume(this::define));
        known.onMove(() -> onMove.run());
        built = known;
        site.setTarget(known.function().handle());
      }
      return known;
    } finally {
      building.unlock();
    }
  }

  private LiveFunction define() {
    try {
      return program.define(List.of(function), List.of(), List::of, Program.Mode.USUAL).getFirst();
    } catch (Program.Unbuilt e) {
      throw DefinitionAttempt.told(Objects.requireNonNull(e.getCause()), written);
    }
  }
}
