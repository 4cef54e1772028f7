package cljzig.base.debug;

import java.util.ArrayList;
import java.util.List;

/** The calls that the compiler inlined to arrive at each of a unit's instructions. */
final class InlinedCalls {
  private final AddressMap<List<SourceLine>> callSites = new AddressMap<>();

  InlinedCalls(Unit unit, LineTable table) throws UnreadableException {
    for (Entry call : unit.entries(Entry.TAG_INLINED_SUBROUTINE)) {
      SourceLine site = table.siteOf(call);
      for (Range range : unit.codeOf(call)) {
        // Outer calls come first, so what is at this address already is the chain of callers.
        callSites.put(range, trace(site, range.start()));
      }
    }
  }

  /** {@code innermost}, then the site of each call inlined around {@code address}, outwards. */
  List<SourceLine> trace(SourceLine innermost, long address) {
    List<SourceLine> trace = new ArrayList<>(List.of(innermost));
    callSites.get(address).ifPresent(trace::addAll);
    return List.copyOf(trace);
  }
}
