package cljzig.base.data;

import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Finds what a misspelt name was meant to be. */
public final class Suggestions {
  private Suggestions() {}

  public static String nearest(String name, List<String> candidates) {
    String best = candidates.getFirst();
    for (String candidate : candidates) {
      if (distance(name, candidate) < distance(name, best)) {
        best = candidate;
      }
    }
    return best;
  }

  /**
   * The candidate that it surely stands for, if any: it lacks only that one's namespace, or differs
   * by one slip of the fingers.
   */
  public static @Nullable String nearMiss(String name, List<String> candidates) {
    String given = name.toLowerCase(Locale.ROOT);
    for (String candidate : candidates) {
      if (candidate.endsWith("/" + given)) {
        return candidate;
      }
    }
    String best = candidates.isEmpty() ? null : nearest(given, candidates);
    return best != null && isSlip(given, best) ? best : null;
  }

  /** Two edits make another word, unless letters changed places or the name has a namespace. */
  private static boolean isSlip(String given, String meant) {
    int distance = distance(given, meant);
    boolean qualified = given.contains("/") && meant.contains("/");
    return distance <= 1 || (distance == 2 && (qualified || sorted(given).equals(sorted(meant))));
  }

  private static List<Integer> sorted(String word) {
    return word.chars().sorted().boxed().toList();
  }

  /** Levenshtein's, one row at a time. */
  private static int distance(String a, String b) {
    int[] row = new int[b.length() + 1];
    for (int j = 0; j < row.length; j++) {
      row[j] = j;
    }
    for (int i = 0; i < a.length(); i++) {
      int diagonal = row[0]++;
      for (int j = 1; j < row.length; j++) {
        int replaced = diagonal + (a.charAt(i) == b.charAt(j - 1) ? 0 : 1);
        diagonal = row[j];
        row[j] = Math.min(replaced, Math.min(row[j], row[j - 1]) + 1);
      }
    }
    return row[b.length()];
  }
}
