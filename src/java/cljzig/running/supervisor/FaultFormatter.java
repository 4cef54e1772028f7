package cljzig.running.supervisor;

/** Puts into words a fault that no call is left to throw. */
public interface FaultFormatter {
  /** Also frees the fault. */
  String report(long faultWord);
}
