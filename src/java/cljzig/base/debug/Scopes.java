package cljzig.base.debug;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The function that each of a unit's instructions is in, and those that it was inlined into. */
final class Scopes {
  /**
   * @param call where {@code caller} calls it; both are null unless it was inlined
   */
  private record Scope(String function, @Nullable SourceLine call, @Nullable Scope caller) {}

  private final AddressMap<Scope> innermost = new AddressMap<>();

  Scopes(Unit unit, LineTable table) throws UnreadableException {
    for (Entry function : unit.functions()) {
      boolean inlined = function.tag() == Entry.TAG_INLINED_SUBROUTINE;
      for (Range range : unit.codeOf(function)) {
        // Outer entries come first, so what is at this address already is the caller.
        Scope caller = inlined ? innermost.get(range.start()).orElse(null) : null;
        SourceLine call = inlined ? table.siteOf(function) : null;
        innermost.put(range, new Scope(unit.nameOf(function), call, caller));
      }
    }
  }

  /** {@code line}, then the site of each call inlined around {@code address}, outwards. */
  List<SourceLine> trace(SourceLine line, long address) {
    List<SourceLine> trace = new ArrayList<>(List.of(line));
    for (Scope scope = innermost.get(address).orElse(null); scope != null; scope = scope.caller()) {
      trace.add(trace.removeLast().in(scope.function()));
      if (scope.call() != null) {
        trace.add(scope.call());
      }
    }
    return trace;
  }
}
