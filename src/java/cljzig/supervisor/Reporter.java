package cljzig.supervisor;

/** Puts into words a fault that no call is left to throw. */
public interface Reporter {
  /** Also frees the fault. */
  String report(long faultWord);
}
