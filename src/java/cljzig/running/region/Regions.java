package cljzig.running.region;

import cljzig.model.signature.Effect;
import cljzig.model.signature.Spec;
import cljzig.model.signature.Spec.ArgumentSource.Argument;
import cljzig.model.type.Scalar;
import cljzig.model.type.Type;
import cljzig.running.jit.Methods;
import cljzig.running.library.Callee;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** Puts a function's call inside what its region needs. A function that needs none pays nothing. */
public final class Regions {
  private Regions() {}

  /** The contract as the wrapper has it, where the region is a word after the other arguments. */
  public static Spec lowered(Spec spec) {
    if (!spec.hasRegion()) {
      return spec;
    }
    List<Spec.Parameter> parameters = new ArrayList<>(spec.parameters());
    Spec.Parameter region = parameters.removeLast();
    long passed = parameters.stream().filter(p -> p.source() instanceof Argument).count();
    parameters.add(
        new Spec.Parameter(
            region.binding(), region.form(), Scalar.I64, new Argument((int) passed)));
    return spec.withParameters(parameters);
  }

  /** {@code call} is composed for the {@link #lowered} contract. */
  public static MethodHandle around(MethodHandle call, Callee callee, Set<Effect> effects) {
    Spec spec = callee.spec();
    boolean lends = spec.hasRegion();
    if (!RegionService.join(callee.library())
        || callee.isRaw()
        || !(lends || spec.relatesHandles())) {
      return call;
    }
    boolean global =
        effects.contains(Effect.GLOBAL_POINTERS) && spec.types().contains(Type.Supplied.REGION);
    CallPlan plan = CallPlan.of(callee, global || effects.contains(Effect.FREES), global);
    int count = call.type().parameterCount() - (lends ? 1 : 0);
    MethodHandle alone = lends ? MethodHandles.insertArguments(call, count, 0L) : call;
    if (plan.isIdle()) {
      return alone;
    }
    if (lends || plan.takesTurns()) {
      RegionService.start();
    }
    MethodHandle withWord = lends ? call : MethodHandles.dropArguments(call, count, Object.class);
    RegionCall surrounded =
        new RegionCall(spread(withWord, count), plan, lends, global ? globals() : null, callee);
    MethodHandle inRegion = Methods.bound(surrounded, "invoke").asCollector(Object[].class, count);
    // A defnz needs it only for handles that an import has had.
    return lends || plan.takesTurns()
        ? inRegion
        : MethodHandles.guardWithTest(
            Methods.bound(plan, "hasResident").asCollector(Object[].class, count), inRegion, alone);
  }

  /** Takes the last argument first, and then an array of the others. */
  private static MethodHandle spread(MethodHandle call, int count) {
    MethodHandle spread = call.asSpreader(0, Object[].class, count);
    return MethodHandles.permuteArguments(
        spread,
        spread.type().changeParameterType(0, Object.class).changeParameterType(1, Object[].class),
        1,
        0);
  }

  private static RegionMember globals() {
    synchronized (Region.GRAPH) {
      return new RegionMember(RegionMember.Role.GLOBALS, null, List.of(), new Region());
    }
  }
}
